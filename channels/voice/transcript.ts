/** No more than this can still be playing. */
const KEPT_PASSAGES = 30;
const LETTER = /[\p{L}\p{N}]/gu;

/** One stretch of speech: an answer to an utterance, or, with none, a phrase of the channel's own. */
interface Passage {
  utterance?: string;
  speech: string;
}

const lettersOf = (speech: string) => (speech.match(LETTER) ?? []).map((letter) => letter.toLowerCase());

/** The speech as far as its nth letter. */
function upToLetter(speech: string, count: number): string {
  const last = [...speech.matchAll(LETTER)][count - 1];
  return last ? speech.slice(0, last.index + last[0].length) : '';
}

/** What has been given to Twilio to say, from which to work out what an interruption cut off. */
export class Transcript {
  #passages: Passage[] = [];

  /** Begins a passage, and gives the way to add to it. */
  begin(utterance?: string): (speech: string) => void {
    const passage = { utterance, speech: '' };
    this.#passages = [...this.#passages.slice(1 - KEPT_PASSAGES), passage];
    return (speech) => {
      passage.speech += speech;
    };
  }

  /**
   * Takes Twilio's report of what it had said, and gives what was heard of each answer that was cut short.
   * `unfinished` is one that is still being written, and so is cut short even if all of it so far was heard.
   */
  cut(said: string, unfinished?: string): Map<string, string> {
    const passages = this.#passages;
    const letters = lettersOf(said);
    // The report begins where a passage does. Twilio may space, capitalise and punctuate it in its own way.
    const beginsAt = (index: number) =>
      passages
        .slice(index)
        .flatMap(({ speech }) => lettersOf(speech))
        .join('')
        .startsWith(letters.join(''));
    const start = passages.findLastIndex((_, index) => beginsAt(index));
    const cutShort = new Set([unfinished]);

    let left = letters.length;
    for (const passage of passages.slice(start)) {
      const { length } = lettersOf(passage.speech);
      if (start === -1 || left < length) {
        cutShort.add(passage.utterance);
        // A report that matches nothing is taken at its word, as that of the last passage.
        passage.speech = start === -1 ? said : upToLetter(passage.speech, left);
      }
      left = Math.max(0, left - length);
    }
    return new Map([...cutShort].flatMap((utterance) => (utterance ? [[utterance, this.spokenFor(utterance)]] : [])));
  }

  spokenFor(utterance: string): string {
    return this.#passages
      .flatMap((passage) => (passage.utterance === utterance && passage.speech.trim()) || [])
      .join(' ');
  }
}
