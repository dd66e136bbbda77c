import type { FieldBrief } from 'switchboard/sdk';
import { cueStrength, cuesOf, onlyPresentsValues } from './cues.ts';
import { type Finding, type Form, isFilled, type Mention, withEntries } from './form.ts';
import { labelOf } from './questions.ts';
import { soundsLikeCorrection, surroundings, takesBack } from './sentences.ts';
import { listOf } from './words.ts';

/** Values of one kind, and the fields that take that kind. */
export interface Group {
  fields: FieldBrief[];
  mentions: Mention[];
}

interface Placement {
  field: FieldBrief;
  mention: Mention;
  cued: boolean;
}

const OLD_VALUE = /\b(?:not(?: on| the)?|instead of|rather than|(?:change|move|switch)\b.{0,30} from)(?: the)? $/i;
const SECOND_THOUGHT = /^\W{0,4}(?:(?:no|sorry|oops|wait|actually|or rather|i meant?|make (?:it|that))\W{1,4}){1,4}$/i;
const ALTERNATIVE = /^,? or (?:maybe )?(?:the )?$/i;

/** Gives each mention a field: by the words around it, else as a correction, else by its position. */
export function assign({ fields, mentions }: Group, masked: string, form: Form): Finding[] {
  const gaps = mentions.map((mention, index) => masked.slice(mention.end, mentions[index + 1]?.start ?? mention.end));
  const old = mentions.filter((mention) => OLD_VALUE.test(surroundings(masked, mention).before));
  const meant = mentions.filter((mention, index) => !old.includes(mention) && !SECOND_THOUGHT.test(gaps[index] ?? ''));
  const asked = fields.find((field) => field === form.asked);
  const tooMany = refuse(asked, meant, 'I can take only one answer for that.');
  if (gaps.some((gap) => ALTERNATIVE.test(gap))) return tooMany;

  const replaced = fields.filter((field) => old.some((mention) => holds(form, field, mention)));
  if (replaced.length === 1 && meant.length === 1) return resolve(pair(replaced, meant, true), form);

  const placed = byCue(fields, meant, masked, form);
  const free = fields.filter((field) => !placed.some((placement) => placement.field === field));
  const unplaced = meant.filter((mention) => !placed.some((placement) => placement.mention === mention));
  const fitting = unplaced.filter((mention) => free.some((field) => suits(field, mention)));
  const answersAnyway = asked && placed.length + fitting.length === 0;
  const loose = distinct(answersAnyway ? unplaced : fitting, fields, form);
  if (loose.length === 0) return resolve(placed, form);

  const correction = placed.length === 0 ? asCorrection({ fields, mentions: loose }, masked, form) : undefined;
  if (correction) return correction;

  const open = openFields(free, form).filter((field) => field === asked || loose.some((one) => suits(field, one)));
  if (loose.length <= open.length) return resolve([...placed, ...pair(open, loose, false)], form);
  return placed.length > 0 ? resolve(placed, form) : tooMany;
}

/** Values that name no field, read as replacing earlier ones. Undefined when the message is no correction. */
function asCorrection({ fields, mentions }: Group, masked: string, form: Form): Finding[] | undefined {
  const filled = fields.filter((field) => isFilled(form, field) && mentions.every((mention) => suits(field, mention)));
  const recent = filled.filter((field) => form.recent.includes(field.key));
  // With nowhere else to go, a value on its own replaces the old one. A lone number could be about anything.
  const restated =
    fields.every((field) => field.type !== 'number' && isFilled(form, field)) &&
    form.asked?.type !== 'text' &&
    onlyPresentsValues(masked, form);
  // "Make it Friday" answers an open question of its kind, where "no, Friday" goes back to the last one.
  const corrects = fields.some((field) => field === form.asked)
    ? takesBack(masked) && recent.length > 0
    : restated || soundsLikeCorrection(masked);
  if (!corrects || mentions.length > filled.length) return undefined;

  const targets = [recent, filled].find((candidates) => candidates.length === mentions.length);
  if (targets) return resolve(pair(targets, mentions, true), form);
  const labels = filled.map((field) => `the ${labelOf(field)}`);
  const problem = `I can't tell whether that changes ${listOf(labels, 'or')}, so please name it with the new value.`;
  return refuse(filled[0], mentions, problem);
}

function refuse(field: FieldBrief | undefined, [first]: Mention[], problem: string): Finding[] {
  return field && first ? [{ start: first.start, end: first.end, field, outcome: { problem }, cued: true }] : [];
}

function suits(field: FieldBrief, mention: Mention): boolean {
  return (mention.affinity?.(field) ?? 0) >= 0;
}

function holds(form: Form, field: FieldBrief, mention: Mention): boolean {
  const outcome = mention.read(field, form);
  return 'value' in outcome && outcome.value === form.data[field.key];
}

/** Saying the same value twice is one answer. */
function distinct(mentions: Mention[], [field]: FieldBrief[], form: Form): Mention[] {
  if (!field || field.type === 'number' || field.type === 'date') return mentions;
  return [...new Map(mentions.map((mention) => [JSON.stringify(mention.read(field, form)), mention])).values()];
}

function byCue(fields: FieldBrief[], mentions: Mention[], masked: string, form: Form): Placement[] {
  const free = new Map(fields.map((field) => [field, cuesOf(field, fields, form)]));
  return mentions.flatMap((mention) => {
    const [best] = [...free]
      .map(([field, cues]) => ({
        field,
        score: cueStrength(masked, mention, field, cues) + (mention.affinity?.(field) ?? 0),
      }))
      .filter(({ score }) => score > 0)
      .sort((a, b) => b.score - a.score || Number(isFilled(form, a.field)) - Number(isFilled(form, b.field)));
    if (!best) return [];
    free.delete(best.field);
    return [{ field: best.field, mention, cued: true }];
  });
}

/** The fields that may take a value which nothing points to: those that are needed now, and then later ones. */
function openFields(fields: FieldBrief[], form: Form): FieldBrief[] {
  const needed = form.missing.flatMap((key) => fields.filter((field) => field.key === key));
  if (fields[0]?.type === 'number') {
    // Numbers turn up in all sorts of answers, so an unexplained one counts only where a number is to be expected.
    return form.asked?.type === 'text' ? [] : needed;
  }
  return [...needed, ...fields.filter((field) => !needed.includes(field) && !isFilled(form, field))];
}

function pair(fields: FieldBrief[], mentions: Mention[], cued: boolean): Placement[] {
  return mentions.flatMap((mention, index) => {
    const field = fields[index];
    return field ? [{ field, mention, cued }] : [];
  });
}

/** Reads from the top of the form down, so that the end of a range is read with its start known. */
function resolve(placements: Placement[], form: Form): Finding[] {
  let known = form;
  return placements
    .toSorted((a, b) => form.fields.indexOf(a.field) - form.fields.indexOf(b.field))
    .map(({ field, mention, cued }) => {
      const outcome = mention.read(field, known);
      if ('value' in outcome) known = withEntries(known, [{ key: field.key, value: outcome.value }]);
      return { start: mention.start, end: mention.end, field, outcome, cued };
    });
}
