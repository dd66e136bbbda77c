import type { FieldBrief } from 'switchboard/sdk';
import { type Form, isFilled } from './form.ts';
import { labelOf } from './questions.ts';
import { wordsOf } from './words.ts';

const NAME = String.raw`(?:[\p{L}']{1,30} ){0,2}[\p{L}']{1,30}`;
const OBJECTION = new RegExp(
  String.raw`(${NAME}) (?:(?:is|was|are) (?:wrong|incorrect|not right)|isn't right)\b|\b(?:wrong|(?:change|fix) (?:the|my)) (${NAME})`,
  'iu',
);

/** What to say to one who calls an answer wrong, and does not say what is right. */
export function answerToObjection(text: string, form: Form): string | undefined {
  const [, before, after] = OBJECTION.exec(text) ?? [];
  const named = wordsOf(before ?? after ?? '').map(({ stem }) => stem);
  const isNamed = (field: FieldBrief) => wordsOf(labelOf(field)).some(({ stem }) => named.includes(stem));
  const field = form.fields.find((one) => isFilled(form, one) && isNamed(one));
  return field && `To change that, write "actually the ${labelOf(field)} is" and the new value.`;
}
