import type { FieldBrief } from 'switchboard/sdk';
import { isMoney, rangeRole } from './field-traits.ts';
import type { Form } from './form.ts';
import { surroundings } from './sentences.ts';
import { type Span, TAKEN } from './spans.ts';
import { contentWordsOf, isFiller, spell, stemOf, type Word, wordSet, wordsOf } from './words.ts';

/** The stems of the words that point to a field, each with its weight. */
export type Cues = ReadonlyMap<string, number>;

const WEIGHT = { question: 2, key: 3, role: 4 };

const stems = (list: string): string[] => list.split(' ').map(stemOf);

const SYNONYMS = [
  'people person adult guest attendee participant passenger party team group headcount us',
  'child children kid',
  'return back',
  'arrive checkin',
  'leave depart departure checkout',
  'phone mobile cell telephone tel call',
  'from origin',
  'to destination',
].map(stems);
const MONEY = stems('cost price total amount spend spent pay paid');
const ROLES = {
  opens: stems('start begin first from since'),
  closes: stems('end last finish until till til through thru back return'),
};
const ASKING = wordSet('what which when where who why how many much off up get take give use enter provide best');

/** Words that a field shares with one of its rivals tell them apart no better than none, so they are left out. */
export function cuesOf(field: FieldBrief, rivals: readonly FieldBrief[], form: Form): Cues {
  const others = rivals.filter((rival) => rival !== field).map((rival) => ownCues(rival, form));
  return new Map(
    [...ownCues(field, form)].filter(([stem, weight]) => others.every((other) => (other.get(stem) ?? 0) < weight)),
  );
}

/** "Check in" and "check out" differ only by a word that is otherwise too common to be a cue. */
function joinVerbs(text: string): string {
  return text.replace(/\bcheck(?:ing)?[ -](in|out)\b/gi, 'check$1');
}

function ownCues(field: FieldBrief, form: Form): Cues {
  const subject = new Set(wordsOf(form.name).map((word) => word.stem));
  const cues = new Map<string, number>();
  const add = (stem: string, weight: number) => {
    for (const synonym of SYNONYMS.find((group) => group.includes(stem)) ?? [stem]) {
      cues.set(synonym, Math.max(cues.get(synonym) ?? 0, synonym === stem ? weight : weight - 0.5));
    }
  };
  for (const word of contentWordsOf(joinVerbs(`${field.ask ?? ''} ${field.description ?? ''}`))) {
    if (!ASKING.has(word.text) && !subject.has(word.stem)) add(word.stem, WEIGHT.question);
  }
  if (field.type === 'number' && isMoney(field)) for (const stem of MONEY) add(stem, WEIGHT.question);
  const direction = /\b(from|to)\?/i.exec(field.ask ?? '')?.[1];
  if (direction) add(direction.toLowerCase(), WEIGHT.question);
  for (const word of wordsOf(joinVerbs(spell(field.key)))) {
    if (!isFiller(word) || /^(?:from|to)$/.test(word.text)) add(word.stem, WEIGHT.key);
  }
  const role = rangeRole(field, form.fields);
  if (role) for (const stem of ROLES[role]) add(stem, WEIGHT.role);
  return cues;
}

/** How strongly the words around a span point to a field. In `masked`, every value found in the message is taken. */
export function cueStrength(masked: string, span: Span, field: FieldBrief, cues: Cues): number {
  const { before, after } = surroundings(masked, span);
  const leading = wordsOf(joinVerbs(before.slice(before.lastIndexOf(TAKEN) + 1))).toReversed();
  const [own = '', ...rest] = after.split(TAKEN);
  const trailing = wordsOf(joinVerbs(own));
  const weigh = (words: Word[], decay: number) =>
    words.map((word, gap) => (isFiller(word) && gap > 1 ? 0 : (cues.get(word.stem) ?? 0) / (1 + gap * decay)));
  // A count or an option comes before its noun. Other words between two values introduce the second.
  const beforeNoun = field.type === 'number' || field.type === 'choice';
  const afterwards = beforeNoun ? trailing.slice(0, 2) : rest.length === 0 ? trailing.slice(0, 4) : [];
  return Math.max(
    0,
    ...weigh(leading.slice(0, 6), 0.25),
    ...weigh(afterwards, 0.25).map((weight, gap) => {
      const word = afterwards[gap];
      return word && isFiller(word) ? 0 : weight * (beforeNoun ? 0.95 : 0.5);
    }),
  );
}

const PLACING = wordSet(`
  actually instead rather sorry oops wait no nope not yes mean meant make change move update set put use correction
  scratch mistake wrong date day number address email mail reach contact say go think guess one
`);

/** Whether a stretch of masked text does nothing but present values, as in "and make the last day …". */
export function onlyPresentsValues(masked: string, form: Form): boolean {
  const cues = form.fields.filter((field) => field.type !== 'text').map((field) => ownCues(field, form));
  return contentWordsOf(joinVerbs(masked)).every(
    (word) => PLACING.has(word.text) || cues.some((own) => own.has(word.stem)),
  );
}
