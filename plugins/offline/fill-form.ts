import type { FieldBrief } from 'switchboard/sdk';
import { assign, type Group } from './assign.ts';
import { isConsent, isProse, takesQuestion } from './field-traits.ts';
import { changes, type Entry, type Finding, type Form, isFilled, mergeEntries, withEntries } from './form.ts';
import { answerToObjection } from './objection.ts';
import { findChoices } from './read-choices.ts';
import { findEmails, findPhones } from './read-contacts.ts';
import { findDates } from './read-dates.ts';
import { findIdentifiers } from './read-identifiers.ts';
import { findNumbers } from './read-numbers.ts';
import { findPassages, type Passage } from './read-text.ts';
import { findBooleans } from './read-yes-no.ts';
import { isQuestion, plainPunctuation, readable, seeksInformation, sentencesOf, takesBack } from './sentences.ts';
import { mask, overlaps, textAt } from './spans.ts';

/** All that the rules make of what a person wrote. */
export interface Reading {
  entries: Entry[];
  /** Why attempts at a value cannot be used. */
  problems: string[];
  /** They asked something that only a language model could answer. */
  sideQuestion: boolean;
}

const MAX_MENTIONS_OF_A_KIND = 24;

/** Reads messages in turn, each knowing what the ones before it gave. */
export function fillForm(messages: readonly string[], form: Form): Reading {
  let whole: Reading = { entries: [], problems: [], sideQuestion: false };
  let known = form;
  for (const message of messages) {
    let reading = readMessage(message, known);
    const begun = whole.entries.find((entry) => entry.key === form.asked?.key);
    if (begun && form.asked && isProse(form.asked) && reading.entries.length === 0) {
      // A description that was sent in several messages is one answer.
      reading = readMessage(message, form);
      reading.entries = reading.entries.map((entry) =>
        entry.key === begun.key
          ? { ...entry, value: `${begun.value}\n${entry.value}`, words: `${begun.words}\n${entry.words}` }
          : entry,
      );
    }
    whole = {
      entries: mergeEntries(whole.entries, reading.entries),
      problems: reading.entries.length + reading.problems.length > 0 ? reading.problems : whole.problems,
      sideQuestion: whole.sideQuestion || reading.sideQuestion,
    };
    known = withEntries(known, reading.entries);
  }
  return whole;
}

function readMessage(message: string, form: Form): Reading {
  const original = readable(message);
  const text = plainPunctuation(original);
  // A question that started the run is the request itself, and holds values like any other.
  const answersOnly = form.justStarted || (form.asked?.type === 'text' && takesQuestion(form.asked));
  const questions = answersOnly ? [] : sentencesOf(text).filter((sentence) => isQuestion(textAt(text, sentence)));
  const asides = questions.filter((sentence) => seeksInformation(textAt(text, sentence)));
  const statements = asides.reduce((rest, { start, end }) => rest.slice(0, start).padEnd(end) + rest.slice(end), text);

  const typed = findTyped(statements, form);
  const passages = findPassages(statements, typed, form);
  const kept = typed.filter((finding) => standsApart(finding, passages, statements, form));
  const findings = withoutObjection(kept, passages, statements, form);

  // "No, the date is wrong" asks for a change, and does not turn the whole form down.
  const givesNoValue =
    passages.length === 0 && findings.every(({ field }) => field.type === 'boolean' && isConsent(field));
  const advice = givesNoValue && answerToObjection(text, form);
  if (advice) return { entries: [], problems: [advice], sideQuestion: false };

  const entries = [
    ...findings.flatMap(({ field, outcome, ...span }) =>
      'value' in outcome ? [{ key: field.key, value: outcome.value, words: textAt(original, span) }] : [],
    ),
    ...passages.map((passage) => {
      const cutShort = original !== message && passage.field === form.asked && isProse(passage.field);
      const words = cutShort ? message.trim() : textAt(original, passage);
      return { key: passage.field.key, value: words, words };
    }),
  ];
  const place = (entry: Entry) => form.fields.findIndex((field) => field.key === entry.key);
  return {
    entries: mergeEntries([], entries).sort((a, b) => place(a) - place(b)),
    problems: findings.flatMap(({ outcome }) => ('problem' in outcome ? [outcome.problem] : [])),
    sideQuestion: asides.length > 0 || (questions.length > 0 && findings.length + passages.length === 0),
  };
}

/** The most distinctive shapes are read first, and each claims its text, so a date's digits are never a number. */
function findTyped(text: string, form: Form): Finding[] {
  const groups: Group[] = [];
  let masked = text;
  const claim = (fields: FieldBrief[], mentions: Group['mentions']) => {
    groups.push({ fields, mentions: mentions.slice(0, MAX_MENTIONS_OF_A_KIND) });
    masked = mask(masked, mentions);
  };
  const ofType = (type: FieldBrief['type']) => form.fields.filter((field) => field.type === type);
  const choices = choiceGroups(form);
  const claimChoices = (fields: FieldBrief[]) => claim(fields, findChoices(masked, fields, form));
  const isAsked = (fields: FieldBrief[]) => fields.some((field) => field === form.asked);

  claim(ofType('email'), findEmails(masked, form));
  choices.filter(isAsked).forEach(claimChoices);
  const identifiers = findIdentifiers(masked, form);
  masked = mask(masked, identifiers);
  claim(ofType('date'), findDates(masked, form));
  claim(ofType('phone'), findPhones(masked, form));
  choices.filter((fields) => !isAsked(fields)).forEach(claimChoices);
  claim(ofType('number'), findNumbers(masked, form));
  return [...identifiers, ...groups.flatMap((group) => assign(group, masked, form)), ...findBooleans(text, form)];
}

/** Choice fields with the same options compete for the same words. */
function choiceGroups(form: Form): FieldBrief[][] {
  const groups = new Map<string, FieldBrief[]>();
  for (const field of form.fields.filter(({ type }) => type === 'choice')) {
    const options = JSON.stringify(field.options);
    groups.set(options, [...(groups.get(options) ?? []), field]);
  }
  return [...groups.values()];
}

/** A value inside a text answer is usually just part of the story. */
function standsApart(finding: Finding, passages: Passage[], text: string, form: Form): boolean {
  if (!passages.some((passage) => overlaps(passage, finding))) return true;
  if ('problem' in finding.outcome) return false;
  if (isFilled(form, finding.field)) return finding.cued && takesBack(text);
  return finding.cued || finding.field.type === 'email' || finding.field.type === 'phone';
}

/** The "no" of "no, it's 45" objects to a value. And consent that comes with a change is asked for afresh. */
function withoutObjection(findings: Finding[], passages: Passage[], text: string, form: Form): Finding[] {
  const corrected =
    passages.some(({ field }) => isFilled(form, field)) ||
    findings.some((finding) => changes(form, finding) || 'problem' in finding.outcome);
  return findings.filter(({ field, outcome, cued, end }) => {
    if (!corrected || field.type !== 'boolean' || cued) return true;
    const separate =
      ('value' in outcome && outcome.value) || /^\W*(?:thanks\W*)?(?:and|but|also)\b/i.test(text.slice(end));
    return separate && !isConsent(field);
  });
}
