import { plainWords } from '../text/plain-words.ts';

const YES_WORDS = 'yes|yeah|yep|yup|y|ok|okay|sure|confirm|confirmed|go ahead|do it|please do';
const YES = new RegExp(`^(?:${YES_WORDS})(?: (?:${YES_WORDS}|please|thanks|thank you))*$`);
const GREETING = /^\s*(?:hi|hello|hey|dear)(?: \p{L}+)?[,!]?\s*$/iu;
const SECOND_THOUGHTS = /\b(no|not|don'?t|but|wait|stop|cancel|instead|actually|except|unless)\b/i;

/** A line that is a yes and nothing else, near the top. An email has its subject or a quote above it, and a signature below. */
export function isYes(texts: string[]): boolean {
  const [first = '', ...rest] = texts
    .flatMap((text) => text.split('\n'))
    .filter((line) => line.trim() && !/^(?:subject:| *>)/i.test(line) && !GREETING.test(line));
  if (first.includes('?') || !YES.test(plainWords(first))) return false;
  return !rest.slice(0, 3).some((line) => SECOND_THOUGHTS.test(line));
}
