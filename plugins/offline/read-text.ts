import type { FieldBrief } from 'switchboard/sdk';
import { onlyPresentsValues } from './cues.ts';
import { isIdentifier, isMoney, isName, isProse, isReason, takesQuestion } from './field-traits.ts';
import { type Finding, type Form, isFilled } from './form.ts';
import { clausesOf, isQuestion, isSmallTalk, sentencesOf } from './sentences.ts';
import { byPosition, mask, overlaps, type Span, spanOf, TAKEN, textAt } from './spans.ts';
import { findLabels, type Label } from './text-labels.ts';
import { trimToValue } from './text-trim.ts';

/** A stretch of the message that is a text field's value. */
export type Passage = Span & { field: FieldBrief };

interface Layout {
  text: string;
  /** The text with the values of other types taken. */
  masked: string;
  sentences: Span[];
  /** The clauses that could be part of a text value. */
  clauses: Span[];
  /** The clauses that only give values of other types. */
  otherValues: Span[];
}

const NO_ANSWER =
  /^(?:i )?(?:don'?t|do not|can'?t|cannot) (?:know|have|remember|find)|^(?:not sure|no idea|dunno|yes|no|help)\W*$/i;
const RESTATEMENT =
  /^(?:(?:no|nope|sorry|oops|actually|wait)\W{1,3}){0,3}(?:i meant|make that|it should be)\b |^(?:no|nope)\W{1,3}(?:sorry\W{1,3})?(?:it's|it is) /i;
const INTERJECTION = /^(?:please|no|nope|actually|oops)\W*$/i;

const SPENT_ON = new RegExp(
  `^(.{0,60}? (?:for|on) )(?!(?:me|us|it|this|that|now|sure|my (?:own|card)|the ${TAKEN})(?!\\p{L}))(\\p{L}[^${TAKEN}]{0,200})`,
  'iu',
);
const LOOSE_END = /(?: (?:on|in|at|from|for|the|please|thanks)){0,3}[ .!?]{0,9}$/i;

/** The text values in a message. `typed` holds the values of other types that were found in it. */
export function findPassages(text: string, typed: readonly Finding[], form: Form): Passage[] {
  const masked = mask(text, typed);
  const labels = findLabels(masked, form).sort(byPosition);
  const layout = layOut(text, masked, form, typed.length + labels.length > 0);
  const labelled = labels.flatMap((label, index) => afterLabel(layout, label, labels[index + 1], form));
  if (!labelled.some(({ field }) => isReason(field))) labelled.push(...spentOn(layout, typed, labels, form));
  const found = [...labelled, ...typed];
  if (found.some(({ field }) => field === form.asked)) return labelled;
  const restated = found.length === 0 ? restatement(layout, form) : undefined;
  return restated ?? [...labelled, ...answer(layout, [...labels, ...labelled], form)];
}

function layOut(text: string, masked: string, form: Form, holdsValues: boolean): Layout {
  const clauses = clausesOf(masked).filter((clause) => {
    const said = textAt(text, clause);
    // On its own, "no" is a fair answer to "Anything to add?".
    return /[\p{L}\p{N}]/u.test(said) && !isSmallTalk(said) && !(holdsValues && INTERJECTION.test(said));
  });
  const otherValues = clauses.filter((clause) => {
    const said = textAt(masked, clause);
    return said.includes(TAKEN) && onlyPresentsValues(said, form);
  });
  return { text, masked, sentences: sentencesOf(masked), clauses, otherValues };
}

function afterLabel(layout: Layout, label: Label, next: Label | undefined, form: Form): Passage[] {
  const runsOn = label.field === form.asked && isProse(label.field);
  const sentence = runsOn ? undefined : layout.sentences.find(({ end }) => end > label.end);
  const end = Math.min(sentence?.end ?? layout.text.length, next?.start ?? layout.text.length);
  const skipped = layout.otherValues.filter((clause) => clause.start > label.end);
  return passageIn(layout, { start: label.end, end }, skipped, label.field);
}

/** "£40 for a taxi": what follows a sum of money is its reason, up to the next value. */
function spentOn({ masked, clauses }: Layout, typed: readonly Finding[], labels: Label[], form: Form): Passage[] {
  const field = form.fields.find((one) => one.type === 'text' && isReason(one) && !isFilled(form, one));
  const sum = typed.find((finding) => finding.field.type === 'number' && isMoney(finding.field));
  const clause = sum && clauses.find((one) => overlaps(one, sum));
  if (!field || !sum || !clause || form.asked?.type === 'text') return [];

  const [, lead, words] = SPENT_ON.exec(masked.slice(sum.end, clause.end)) ?? [];
  if (!lead || !words) return [];
  const start = sum.end + lead.length;
  const passage = { start, end: start + words.replace(LOOSE_END, '').length, field };
  return labels.some((label) => overlaps(label, passage)) ? [] : [passage];
}

/** "No, I meant …", straight after a text value was given. */
function restatement(layout: Layout, form: Form): Passage[] | undefined {
  const lead = RESTATEMENT.exec(layout.text);
  const [field, ...others] = form.fields.filter(
    (one) => one.type === 'text' && form.recent.includes(one.key) && isFilled(form, one),
  );
  if (!lead || !field || others.length > 0) return undefined;
  return passageIn(layout, { start: spanOf(lead).end, end: layout.text.length }, [], field);
}

function answer(layout: Layout, claimed: readonly Span[], { asked }: Form): Passage[] {
  const { text, sentences, otherValues } = layout;
  if (asked?.type !== 'text' || (!isProse(asked) && NO_ANSWER.test(text.trim()))) return [];
  const questions = takesQuestion(asked) ? [] : sentences.filter((sentence) => isQuestion(textAt(text, sentence)));
  const passages = passageIn(layout, { start: 0, end: text.length }, [...otherValues, ...questions, ...claimed], asked);
  return passages.filter((passage) => !isIdentifier(asked) || couldBeCode(textAt(text, passage)));
}

/** From the first clause to the last that is within `bounds` and not skipped, so always an unbroken quotation. */
function passageIn(layout: Layout, bounds: Span, skipped: readonly Span[], field: FieldBrief): Passage[] {
  const kept = layout.clauses.filter(
    (clause) => overlaps(clause, bounds) && !skipped.some((span) => overlaps(span, clause)),
  );
  const [first, last] = [kept[0], kept.at(-1)];
  if (!first || !last) return [];
  const whole = { start: Math.max(first.start, bounds.start), end: Math.min(last.end, bounds.end) };
  const span = trimToValue(isName(field) ? layout.masked : layout.text, whole, field);
  return span.end > span.start ? [{ ...span, field }] : [];
}

function couldBeCode(answer: string): boolean {
  return /\d/.test(answer) || answer.split(' ').length <= 2;
}
