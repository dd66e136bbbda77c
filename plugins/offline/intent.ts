import type { TurnContext } from 'switchboard/sdk';
import { findCancellation } from './cancellation.ts';
import { isProse, isReason } from './field-traits.ts';
import { fillForm } from './fill-form.ts';
import type { Form } from './form.ts';
import { formOf } from './open-form.ts';
import { isQuestion, plainPunctuation, readable } from './sentences.ts';
import { mask, overlaps, textAt } from './spans.ts';
import { findTriggers, isRequested, type Trigger } from './triggers.ts';
import { contentWordsOf, wordsOf } from './words.ts';

const NONE = 'none';
const CANCEL = 'cancel';
const CHANGE_OF_PLAN = /\b(?:instead|actually|switch|rather|wrong form|second thoughts?)\b/i;

/** The id of one of `context.intents`. */
export function chooseIntent(said: readonly string[], context: TurnContext): string {
  const { intents = [], workflow } = context;
  const text = plainPunctuation(readable(said.join('\n')));
  const triggers = findTriggers(
    text,
    intents.filter(({ id }) => id !== NONE && id !== CANCEL),
  );
  const cancel = intents.find(({ id }) => id === CANCEL);
  if (workflow?.status !== 'active') {
    // "I need X" and then "never mind", sent in one breath, start nothing.
    const withdrawn = /(?:never ?mind|nvm|forget it|cancel that)\W{0,3}$/i.test(text.slice(triggers[0]?.end));
    return withdrawn ? NONE : (triggers[0]?.intent ?? NONE);
  }

  const form = formOf(workflow, context, true);
  const { entries } = fillForm([text], form);
  const chosen = form.asked?.type === 'choice' ? entries.find(({ key }) => key === form.asked?.key) : undefined;
  const stop = cancel && findCancellation(text, cancel.examples, form);
  if (stop && !(chosen && textAt(text, stop).includes(chosen.words))) {
    const next = triggers.find((trigger) => trigger.start >= stop.start || isRequested(text, trigger));
    if (next) return next.intent;
    // "Never mind, make it Friday" takes back an answer and not the run.
    const goesOn = fillForm([text.slice(stop.end)], { ...form, asked: undefined }).entries.length > 0;
    return goesOn && !/cancel/i.test(textAt(text, stop)) ? NONE : CANCEL;
  }

  const at = chosen ? text.indexOf(chosen.words) : -1;
  const option = chosen && { start: at, end: at + chosen.words.length };
  const answers = entries.some(({ key }) => form.fields.some((field) => field.key === key && field.type !== 'text'));
  const next = triggers.find(
    (trigger) =>
      !(option && overlaps(option, trigger) && trigger.score <= wordsOf(chosen.words).length) &&
      leavesRun(text, trigger, form, answers),
  );
  return next?.intent ?? NONE;
}

/** A run is left only for a trigger that cannot well be part of an answer. */
function leavesRun(text: string, trigger: Trigger, form: Form, answers: boolean): boolean {
  const requested = isRequested(text, trigger);
  const otherWords = contentWordsOf(mask(text, [trigger])).filter((word) => !CHANGE_OF_PLAN.test(word.text));
  const alone = otherWords.length === 0;
  if (CHANGE_OF_PLAN.test(text) && (requested || (alone && !/\b(?:for|because)\b/i.test(text)))) return true;
  if (form.asked && isProse(form.asked)) {
    if (isQuestion(text)) return true;
    return requested && !isReason(form.asked) && otherWords.length <= 1 && /\b(?:want|like|need) to\b/i.test(text);
  }
  return requested || (!answers && (alone || isQuestion(text) || (trigger.score > 1.5 && trigger.start === 0)));
}
