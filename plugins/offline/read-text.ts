import type { FieldBrief } from 'switchboard/sdk';
import { onlyPresentsValues } from './cues.ts';
import { isIdentifier, isName, isOwnName, isProse, isReason, takesQuestion } from './field-traits.ts';
import { type Finding, type Form, isFilled } from './form.ts';
import { clausesOf, isQuestion, isSmallTalk, sentencesOf } from './sentences.ts';
import { byPosition, mask, overlaps, type Span, spanOf, TAKEN, textAt } from './spans.ts';
import { findLabels } from './text-labels.ts';

/** A stretch of the message that is a text field's value. */
export type Passage = Span & { field: FieldBrief };

const PLEASANTRY = /^(?:(?:hi|hello|hey|sure|ok|okay|yes|yeah|well|oh|um|sorry|actually)[,!.] {1,3}){0,3}/i;
const NAME_LEAD =
  /^(?:(?:hi|hello|hey) )?(?:it's|its|it is|i'm|im|i am|this is|that's|that would be|(?:you can )?call me|(?:put it )?under|for|(?:(?:my|his|her|their|the) )?name(?:'s| is)) /i;
const REASON_LEAD = /^(?:it's |it is )?(?:because(?: of)?|cos|due to) /i;
const SHORT_LEAD = /^(?:it's|it is|that's|that would be) (?=[A-Z\d])/;
const NAME_END = new RegExp(
  `[;!(${TAKEN}]|,(?! (?:jr|sr|inc|ltd|llc)\\b)| - | (?:and (?:i|my|the|we|it)|but|here|thanks|please)\\b`,
  'i',
);
const NO_ANSWER =
  /^(?:i )?(?:don'?t|do not|can'?t|cannot) (?:know|have|remember|find)|^(?:not sure|no idea|dunno|yes|no|help)\W*$/i;
const RESTATEMENT =
  /^(?:(?:no|nope|sorry|oops|actually|wait)\W{1,3}){0,3}(?:i meant|make that|it should be)\b |^(?:no|nope)\W{1,3}(?:sorry\W{1,3})?(?:it's|it is) /i;

/** The text values in a message. `typed` holds the values of other types that were found in it. */
export function findPassages(text: string, typed: readonly Finding[], form: Form): Passage[] {
  const masked = mask(text, typed);
  const clauses = clausesOf(masked);
  const otherValues = clauses.filter((clause) => {
    const said = textAt(masked, clause);
    return said.includes(TAKEN) && onlyPresentsValues(said, form);
  });
  const labels = findLabels(masked, form).sort(byPosition);
  const sentences = sentencesOf(masked);

  /** The stretch from `start` that is neither other values nor pleasantries, in the shape that the field takes. */
  const passage = (field: FieldBrief, start: number, end: number, skipped: readonly Span[]): Passage[] => {
    const parts = clauses
      .filter((clause) => overlaps(clause, { start, end }) && !skipped.some((span) => overlaps(span, clause)))
      .map((clause) => ({ start: Math.max(clause.start, start), end: Math.min(clause.end, end) }))
      .filter((part) => !isSmallTalk(textAt(text, part)) && /[\p{L}\p{N}]/u.test(textAt(text, part)))
      .filter(
        (part) =>
          !/^(?:please|no|nope|actually|oops)\W*$/i.test(textAt(text, part)) ||
          clauses.length === 1 ||
          typed.length + labels.length === 0,
      );
    const [first, last] = [parts[0], parts.at(-1)];
    if (!first || !last) return [];
    const span = trim(isName(field) ? masked : text, { start: first.start, end: last.end }, field);
    return span.end > span.start ? [{ ...span, field }] : [];
  };

  const labelled = labels.flatMap((label, index) => {
    const sentenceEnd = sentences.find((sentence) => sentence.end > label.end)?.end ?? text.length;
    const limit = label.field === form.asked && isProse(label.field) ? text.length : sentenceEnd;
    const end = Math.min(limit, labels[index + 1]?.start ?? limit);
    return passage(
      label.field,
      label.end,
      end,
      otherValues.filter((clause) => clause.start > label.end),
    );
  });
  const answered = [...labelled, ...typed].some(({ field }) => field === form.asked);
  if (answered) return labelled;

  const restated = RESTATEMENT.exec(text);
  const recent = form.fields.filter(
    (field) => field.type === 'text' && form.recent.includes(field.key) && isFilled(form, field),
  );
  if (restated && recent[0] && recent.length === 1 && labelled.length + typed.length === 0) {
    return passage(recent[0], spanOf(restated).end, text.length, []);
  }

  const { asked } = form;
  if (asked?.type !== 'text' || (!isProse(asked) && NO_ANSWER.test(text.trim()))) return labelled;
  const questions = takesQuestion(asked) ? [] : sentences.filter((sentence) => isQuestion(textAt(text, sentence)));
  const answer = passage(asked, 0, text.length, [...otherValues, ...questions, ...labels, ...labelled]);
  return [...labelled, ...answer.filter((span) => !isIdentifier(asked) || couldBeCode(textAt(text, span)))];
}

function couldBeCode(answer: string): boolean {
  return /\d/.test(answer) || answer.split(' ').length <= 2;
}

/** Takes off what people put around a value: "sure, it's … thanks." */
function trim(text: string, span: Span, field: FieldBrief): Span {
  const lead = isName(field) || isIdentifier(field) ? NAME_LEAD : isReason(field) ? REASON_LEAD : SHORT_LEAD;
  let { start, end } = span;
  for (const pattern of [PLEASANTRY, lead]) start += pattern.exec(text.slice(start, end))?.[0].length ?? 0;
  if (isName(field)) {
    const name = text.slice(start, end);
    const stop = NAME_END.exec(name)?.index ?? name.length;
    // After a capitalised name, the first linking word begins something else: "Ada King from Sales".
    const link = isOwnName(field)
      ? /(?<=\p{Lu}\S{0,30}) (?:and|from|at|with|in|on|for|my|i)\b/u.exec(name)?.index
      : undefined;
    end = start + Math.min(stop, link ?? stop, sentencesOf(name)[0]?.end ?? stop);
  }
  while (end > start && /[\s,;]/.test(text.charAt(end - 1))) end -= 1;
  const value = text.slice(start, end);
  if (/^[^.!?]*[.!]$/.test(value)) end -= 1;
  return /^["“][^"“”]+["”]$/.test(text.slice(start, end)) ? { start: start + 1, end: end - 1 } : { start, end };
}
