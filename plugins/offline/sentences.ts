import { type Span, split } from './spans.ts';

const READ_LIMIT_CHARS = 4000;

/** The part of a message that the rules read: all of an ordinary one, and both ends of a very long one. */
export function readable(message: string): string {
  if (message.length <= READ_LIMIT_CHARS) return message;
  // A word that a cut runs through is dropped: half of a number is another number.
  const head = message.slice(0, READ_LIMIT_CHARS / 2).replace(/(?<!\S)\S*$/, '');
  const tail = message.slice(-READ_LIMIT_CHARS / 2).replace(/^\S*/, '');
  return `${head}\n${tail}`;
}

/** The same length as its input, so that offsets carry over. */
export function plainPunctuation(text: string): string {
  return text
    .replace(/[‘’]/g, "'")
    .replace(/[–—−]/g, '-')
    .replace(/[^\S\n]/g, ' ');
}

const SENTENCE_END = String.raw`\n|(?<=[.!?])(?<!\b(?:mrs?|ms|dr|prof|st|[a-z])\.|\w no\.) `;
const QUESTION_WORD = '(?:what|when|where|why|who|which|how)';
const SENTENCE_BREAK = new RegExp(
  `${SENTENCE_END}|(?:, | (?=and |but ))(?=(?:(?:and|but|also|btw) )?${QUESTION_WORD}\\b[^.!\\n]{0,200}\\?)`,
  'gi',
);
const CLAUSE_BREAK = new RegExp(`${SENTENCE_END}|;|,(?!\\d)| - | (?:and|but) `, 'gi');

export function sentencesOf(text: string): Span[] {
  return split(text, SENTENCE_BREAK);
}

export function clausesOf(text: string): Span[] {
  return split(text, CLAUSE_BREAK);
}

/** The words of a span's clause that come before it, and those that come after. */
export function surroundings(text: string, span: Span): { before: string; after: string } {
  const before = text.slice(Math.max(0, span.start - 120), span.start).split(CLAUSE_BREAK);
  const after = text.slice(span.end, span.end + 60).split(CLAUSE_BREAK);
  return { before: before.at(-1) ?? '', after: after[0] ?? '' };
}

const PREAMBLE =
  /^(?:(?:hi|hello|hey|oh|ok|okay|so|and|but|also|wait|sorry|hmm|um|actually|btw|by the way|first|quick question|just wondering)\b[ ,:!-]*){1,4}/i;
const HELPING_VERB = '(?:is|are|am|was|were|do|does|did|has|have|will|would|can|could|may|should|shall)';
const INVERSION = new RegExp(`^(?:${HELPING_VERB} (?:i|we|you|they|there)|(?:is|does) (?:it|that|this))\\b`, 'i');
const OPEN_QUESTION = new RegExp(
  `^(?:${QUESTION_WORD}(?:'?s| ${HELPING_VERB})|how (?:many|much|long)|tell me|explain)\\b`,
  'i',
);
const QUESTION_OPENER = new RegExp(`^(?:${QUESTION_WORD}|${HELPING_VERB})\\b`, 'i');
const PROPOSAL =
  /^(?:(?:how|what) about|(?:can|could|may|shall) (?:i|we|you|it)|would you|(?:is|are|would|will|does|do)\b.*\b(?:ok|okay|fine|alright|possible|available|work))\b/i;
const CURIOSITY = /\b(?:tell me|explain|know|ask)\b/i;

/** Whether a sentence asks something, with or without its question mark. */
export function isQuestion(sentence: string): boolean {
  const text = sentence.trim().replace(PREAMBLE, '');
  return INVERSION.test(text) || OPEN_QUESTION.test(text) || (text.endsWith('?') && QUESTION_OPENER.test(text));
}

/** Whether a question wants facts. "How about Friday?" and "Can I have two?" give an answer or make a request. */
export function seeksInformation(sentence: string): boolean {
  return isQuestion(sentence) && (!PROPOSAL.test(sentence.trim().replace(PREAMBLE, '')) || CURIOSITY.test(sentence));
}

/** A message made only of the given phrases, such as "ok, thanks!". */
function only(phrases: string): RegExp {
  return new RegExp(`^\\W{0,9}(?:(?:${phrases})\\b\\W{0,9}){1,5}$`, 'i');
}

const GREETINGS = '(?:hi|hiya|hello|hey|howdy|yo)(?: there| again)?|good (?:morning|afternoon|evening)';
const THANKS = '(?:many )?thanks(?: a lot| so much)?|thank you(?: (?:so|very) much)?|thx|ty|cheers';
const NODS = 'ok|okay|great|cool|perfect|nice|awesome|got it|alright';
const FAREWELLS = "bye|goodbye|see you|that's all|that is all|no,? thanks|no,? thank you";
const PAUSES =
  'hm+|u+m+|wait|hang on|hold on|(?:one|just a) (?:sec|second|moment|minute)|let me (?:check|see|think|look)';

const GREETING = new RegExp(`^\\W{0,9}(?:${GREETINGS})\\b`, 'i');
const SIGN_OFF = only(`${THANKS}|${NODS}|${FAREWELLS}`);
const SMALL_TALK = only(`${GREETINGS}|${THANKS}|${PAUSES}|ok|okay|sorry`);

export const opensWithGreeting = (message: string): boolean => GREETING.test(message);
export const isSignOff = (message: string): boolean => SIGN_OFF.test(message);
export const isSmallTalk = (message: string): boolean => SMALL_TALK.test(message);

const TAKING_BACK =
  /^\W{0,9}(?:no|nope|oops|wait)\b|\b(?:actually|i meant?|correction|should (?:be|have been)|(?:make|scratch) that|my (?:mistake|bad)|typo)\b/i;
const CHANGING = /^\W{0,9}(?:yes|yeah|ok),? but\b|\b(?:instead|make (?:it|the)|change|move|update)\b/i;

/** Whether a message withdraws something that was said before. */
export function takesBack(message: string): boolean {
  return TAKING_BACK.test(message);
}

/** Looser than `takesBack`: its further words also turn up in ordinary answers. */
export function soundsLikeCorrection(message: string): boolean {
  return takesBack(message) || CHANGING.test(message);
}
