import type { FieldBrief } from 'switchboard/sdk';
import { cueStrength, cuesOf } from './cues.ts';
import { type Finding, type Form, isFilled, type Mention, withEntries } from './form.ts';
import { labelOf } from './questions.ts';
import { soundsLikeCorrection, surroundings } from './sentences.ts';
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

/** Gives each mention a field: by the words around it, and failing that by order. */
export function assign({ fields, mentions }: Group, masked: string, form: Form): Finding[] {
  const between = (index: number) => {
    const next = mentions[index + 1];
    return next ? masked.slice(mentions[index]?.end, next.start) : '';
  };
  const old = mentions.filter((mention) => OLD_VALUE.test(surroundings(masked, mention).before));
  const meant = mentions.filter((mention, index) => !old.includes(mention) && !SECOND_THOUGHT.test(between(index)));
  const [first] = meant;
  if (!first || fields.length === 0) return [];
  const asked = fields.find((field) => field === form.asked);
  const refuse = (field: FieldBrief | undefined, problem: string): Finding[] =>
    field ? [{ start: first.start, end: first.end, field, outcome: { problem }, cued: true }] : [];
  const tooMany = () => refuse(asked, 'I can take only one answer for that.');

  if (mentions.some((_, index) => /^,? or (?:maybe )?(?:the )?$/i.test(between(index)))) return tooMany();
  const replaced = fields.filter((field) => old.some((mention) => holds(form, field, mention)));
  if (replaced.length === 1 && meant.length === 1) return resolve(inOrder(replaced, meant, true), form);

  const placed = byCue(fields, meant, masked, form);
  const free = fields.filter((field) => !placed.some((placement) => placement.field === field));
  const suits = (field: FieldBrief, mention: Mention) => (mention.affinity?.(field) ?? 0) >= 0;
  const unplaced = distinct(
    meant.filter((mention) => !placed.some((other) => other.mention === mention)),
    fields,
    form,
  );
  const fitting = unplaced.filter((mention) => free.some((field) => suits(field, mention)));
  const loose = fitting.length === 0 && asked && placed.length === 0 ? unplaced : fitting;
  if (loose.length === 0) return resolve(placed, form);

  const filled = free.filter((field) => isFilled(form, field) && loose.every((mention) => suits(field, mention)));
  const recent = filled.filter((field) => form.recent.includes(field.key));
  const corrects = placed.length === 0 && soundsLikeCorrection(masked) && (asked ? recent : filled).length > 0;
  if (corrects) {
    const targets = [recent, filled].find((candidates) => candidates.length === loose.length);
    if (targets) return resolve(inOrder(targets, loose, true), form);
    if (loose.length < filled.length) {
      const which = listOf(
        filled.map((field) => `the ${labelOf(field)}`),
        'or',
      );
      return refuse(filled[0], `I can't tell whether that changes ${which}, so please name it with the new value.`);
    }
  }
  const open = openFields(free, form).filter(
    (field) => field === asked || loose.some((mention) => suits(field, mention)),
  );
  if (loose.length <= open.length) return resolve([...placed, ...inOrder(open, loose, false)], form);
  return placed.length > 0 ? resolve(placed, form) : tooMany();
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

function inOrder(fields: FieldBrief[], mentions: Mention[], cued: boolean): Placement[] {
  return mentions.flatMap((mention, index) => {
    const field = fields[index];
    return field ? [{ field, mention, cued }] : [];
  });
}

/** Reads in the order of the form, so that the end of a range is read with its start known. */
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
