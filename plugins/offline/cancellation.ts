import type { Form } from './form.ts';
import { findPhrase } from './phrases.ts';
import { clausesOf, seeksInformation } from './sentences.ts';
import { mask, type Span, textAt } from './spans.ts';
import { contentWordsOf, spell, type Word, wordSet, wordsOf } from './words.ts';

const PHRASES = ['cancel', 'stop', 'abort', 'quit', 'never mind', 'nvm', 'forget', 'changed my mind', "don't bother"];
const INCIDENTAL = wordSet(`
  actually no nah sorry wait all everything whole thing request form process application after anymore more instead
  rather better go ahead right today
`);
const CANCEL_MY = /^(?:(?:please|just|actually) )*cancel (?:my|the|this|that) /i;
const NO_LONGER =
  /\b(?:no longer (?:want|need)|(?:don'?t|do not) (?:want|need)\b.{0,40}\b(?:any ?more|after all)|(?:don'?t|do not) want to (?:do this|continue|go on))/i;

/** The clause that asks to stop the run. It must be about nothing else: "the bus stop" and "don't cancel" are not. */
export function findCancellation(text: string, examples: readonly string[], form: Form): Span | undefined {
  return clausesOf(text).find((clause) => asksToStop(textAt(text, clause), [...examples, ...PHRASES], form));
}

function asksToStop(said: string, phrases: string[], form: Form): boolean {
  if (seeksInformation(said)) return false;
  if (NO_LONGER.test(said)) {
    return otherWords(said.replace(/\b(?:longer|don'?t|not|continue)\b/gi, ''), form).length === 0;
  }
  const unwanted = /^i (?:don'?t|do not) (?:want|need) (.+)/i.exec(said)?.[1];
  if (unwanted && form.asked?.type !== 'boolean' && contentWordsOf(unwanted).some(inTitleOf(form))) {
    return otherWords(unwanted, form).length === 0;
  }
  const words = wordsOf(said);
  return phrases.some((phrase) => findPhrase(words, phrase).some((match) => isMeant(said, phrase, match, form)));
}

/** Whether a phrase such as "cancel", where it was found, is about the run. */
function isMeant(said: string, phrase: string, match: Span, form: Form): boolean {
  const used = wordsOf(textAt(said, match));
  // "It stopped" and "cancelled" tell of something. They do not ask for it.
  if (used.some((word) => /(?:ed|ing|ation|s)$/.test(word.text) && !phrase.includes(word.text))) return false;
  if (/^forget/i.test(phrase) && /\bi $/i.test(said.slice(0, match.start))) return false;

  const rest = mask(said, [match]);
  const inTitle = inTitleOf(form);
  // In a workflow that is about cancelling something, saying so again is no request to leave it.
  if (used.some(inTitle) && (form.asked?.type === 'boolean' || wordsOf(rest).some(inTitle))) return false;

  const others = otherWords(rest, form);
  if (others.length === 0) return true;
  // The run's triggers are not in the request, so "cancel my …" may name it by any short noun but a field's.
  const fieldWords = form.fields.flatMap((field) => wordsOf(spell(field.key))).map((word) => word.stem);
  const namesRun = CANCEL_MY.test(said) && form.asked?.type !== 'text';
  return namesRun && others.length <= 2 && !others.some((word) => fieldWords.includes(word.stem));
}

function inTitleOf(form: Form): (word: Word) => boolean {
  const title = wordsOf(form.name).map((word) => word.stem);
  return (word) => title.includes(word.stem);
}

/** The words that would make a clause about something else than the run. */
function otherWords(text: string, form: Form): Word[] {
  const inTitle = inTitleOf(form);
  return contentWordsOf(text).filter((word) => !INCIDENTAL.has(word.text) && !inTitle(word));
}
