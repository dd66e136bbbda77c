import type { Form } from './form.ts';
import { findPhrase } from './phrases.ts';
import { clausesOf, seeksInformation } from './sentences.ts';
import { mask, type Span, textAt } from './spans.ts';
import { contentWordsOf, spell, wordSet, wordsOf } from './words.ts';

const PHRASES = ['cancel', 'stop', 'abort', 'quit', 'never mind', 'nvm', 'forget', 'changed my mind', "don't bother"];
const INCIDENTAL = wordSet(`
  actually no nah sorry wait all everything whole thing request form process application after anymore more instead
  rather better go ahead right today
`);
const NO_LONGER =
  /\b(?:no longer (?:want|need)|(?:don'?t|do not) (?:want|need)\b.{0,40}\b(?:any ?more|after all)|(?:don'?t|do not) want to (?:do this|continue|go on))/i;

/** The clause that asks to stop the run. It must be about nothing else: "the bus stop" and "don't cancel" are not. */
export function findCancellation(text: string, examples: readonly string[], form: Form): Span | undefined {
  const title = wordsOf(form.name).map((word) => word.stem);
  const fieldWords = form.fields.flatMap((field) => wordsOf(spell(field.key))).map((word) => word.stem);
  const otherWords = (words: string) =>
    contentWordsOf(words).filter((word) => !INCIDENTAL.has(word.text) && !title.includes(word.stem));

  return clausesOf(text).find((clause) => {
    const said = textAt(text, clause);
    if (seeksInformation(said)) return false;
    if (NO_LONGER.test(said)) return otherWords(said.replace(/\b(?:longer|don'?t|not|continue)\b/gi, '')).length === 0;
    const words = wordsOf(said);
    const unwanted = /^i (?:don'?t|do not) (?:want|need) (.+)/i.exec(said)?.[1];
    if (
      unwanted &&
      form.asked?.type !== 'boolean' &&
      contentWordsOf(unwanted).some((word) => title.includes(word.stem))
    ) {
      return otherWords(unwanted).length === 0;
    }
    return [...examples, ...PHRASES]
      .flatMap((phrase) => findPhrase(words, phrase).map((match) => ({ phrase, match })))
      .some(({ phrase, match }) => {
        const used = wordsOf(textAt(said, match));
        // "It stopped" and "cancelled" tell of something. They do not ask for it.
        if (used.some((word) => /(?:ed|ing|ation|s)$/.test(word.text) && !phrase.includes(word.text))) return false;
        if (/^forget/i.test(phrase) && /\bi $/i.test(said.slice(0, match.start))) return false;
        const rest = mask(said, [match]);
        // In a workflow that is about cancelling something, saying so again is no request to leave it.
        if (
          used.some((word) => title.includes(word.stem)) &&
          (form.asked?.type === 'boolean' || wordsOf(rest).some((word) => title.includes(word.stem)))
        ) {
          return false;
        }
        const others = otherWords(rest);
        if (others.length === 0) return true;
        // The run's triggers are not in the request, so "cancel my …" may name it by any short noun but a field's.
        const namesRun =
          /^(?:(?:please|just|actually) )*cancel (?:my|the|this|that) /i.test(said) && form.asked?.type !== 'text';
        return namesRun && others.length <= 2 && !others.some((word) => fieldWords.includes(word.stem));
      });
  });
}
