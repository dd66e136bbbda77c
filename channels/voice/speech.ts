import { type MarkdownDialect, renderMarkdown } from 'switchboard/sdk';

/** Within both the 4,096 characters of a `<Say>` and one piece of news. */
const MAX_BYTES = 4000;
/** A longer path is no use to someone who has to remember it. */
const LONGEST_SPOKEN_PATH = 30;
/** Text is not held back longer than this for the end of a word, a link or a tag. */
const LONGEST_HELD = 500;

const ADDRESS = /\b(?:https?:\/\/|(?=www\.))(?:www\.)?([^\s/?#<>()]+)([^\s?#<>()]*)[^\s<>()]*/gi;
const TAG = /<\/?[a-z][\w:-]*(?:\s[^<>]{0,200})?\/?>/gi;
const UNSPOKEN = /[*`~\p{Extended_Pictographic}\p{Emoji_Modifier}]|\uFE0F|\u200D|[^\P{Cc}\s]/gu;

function sayAddress(whole: string, host: string, path: string): string {
  const [punctuation = ''] = /[.,;:!?]{1,3}$/.exec(whole) ?? [];
  const spoken = path.length > LONGEST_SPOKEN_PATH ? host : host + path;
  return spoken.replace(/[.,;:!/]{1,4}$/, '') + punctuation;
}

/** Twilio reads SSML in what it is given, so no angle bracket is left. Their wide forms keep "a < b" its meaning. */
function speakable(text: string): string {
  return text
    .replace(TAG, ' ')
    .replace(/<(https?:[^\s<>]+)>/gi, '$1')
    .replace(/(?<=\d ?)\*(?= ?\d)/g, '×')
    .replace(UNSPOKEN, '')
    .replace(ADDRESS, sayAddress)
    .replace(/[_|]|-{2,}/g, ' ')
    .replaceAll('<', '＜')
    .replaceAll('>', '＞');
}

const SPOKEN: MarkdownDialect = {
  escape: speakable,
  link: (_, label) => speakable(label),
  bullet: '',
  rule: '',
  measure: (speech) => Buffer.byteLength(JSON.stringify(speech)),
};

/** Markdown as words to be spoken. */
export const toSpeech = (markdown: string): string[] =>
  renderMarkdown(markdown, SPOKEN, MAX_BYTES).filter((speech) => speech.trim());

/** Looking for an open link takes time by the square of the text, so a long one is taken in pieces. */
const PIECE = /[\s\S]{1,200}/gu;
const WORD_END = /[\s。、，！？]/;
const OPEN_LINK_OR_TAG = /!?\[[^\]\n]*(?:\](?:\([^)\n]*)?)?$|<\/?[a-z][^<>\n]*$/i;
const LINK = /!?\[([^\]\n]*)\]\([^)\n]*\)/g;
const LINE_MARKUP = /\n[ \t]*(?:(?:```|~~~)\S*|(?:(?:#{1,6}|[-+>]) +)+)/g;

/** The same for Markdown that is still being written: each word is given out as soon as it is whole. */
export class SpeechStream {
  #held = '';
  #atLineStart = true;

  write(markdown: string): string {
    return (markdown.match(PIECE) ?? []).map((piece) => this.#writePiece(piece)).join('');
  }

  #writePiece(markdown: string): string {
    this.#held += markdown;
    const wordsEnd = (before: number) =>
      this.#held
        .slice(0, before)
        .split('')
        .findLastIndex((unit) => WORD_END.test(unit)) + 1;
    let end = wordsEnd(this.#held.length);
    for (let open = this.#openAt(end); open !== -1; open = this.#openAt(end)) end = wordsEnd(open);
    return this.#take(this.#held.length - end > LONGEST_HELD ? this.#held.length : end);
  }

  flush(): string {
    return this.#take(this.#held.length);
  }

  #openAt(end: number): number {
    return this.#held.slice(0, end).search(OPEN_LINK_OR_TAG);
  }

  #take(length: number): string {
    const markdown = (this.#atLineStart ? '\n' : ' ') + this.#held.slice(0, length);
    this.#held = this.#held.slice(length);
    this.#atLineStart = /\n[ \t]*$/.test(markdown);
    return speakable(markdown.replace(LINE_MARKUP, '\n').replace(LINK, '$1').slice(1));
  }
}
