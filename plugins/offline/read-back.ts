import { onlyPresentsValues } from './cues.ts';
import { fillForm, type Reading } from './fill-form.ts';
import { type Entry, type Form, mergeEntries, withEntries } from './form.ts';
import type { Exchange } from './history.ts';
import { openForm } from './open-form.ts';
import { describeEntry } from './questions.ts';
import { findYesOrNo } from './read-yes-no.ts';
import { plainPunctuation, readable } from './sentences.ts';

const OPENING = "The usual model is unavailable, so I'm reading your answers by simple rules. I understood:";
const MAX_AMENDMENTS = 20;

/** A reading whose entries count only once `verdict` is yes. */
export interface Proposal extends Reading {
  verdict?: 'yes' | 'no';
}

export function readBack(entries: readonly Entry[]): string {
  return `${OPENING}\n\n${entries.map((entry) => `- ${describeEntry(entry)}`).join('\n')}\n\nIs that right? (yes or no)`;
}

/** What stands proposed after the last exchange's messages, and what the person made of the last read-back. */
export function propose(exchanges: readonly Exchange[], form: Form, depth = 0): Proposal {
  const said = exchanges.at(-1)?.said ?? [];
  const pending = depth < MAX_AMENDMENTS ? pendingAfter(exchanges.slice(0, -1), form, depth) : [];
  if (pending.length === 0) return fillForm(said, form);

  const amendment = fillForm(said, { ...withEntries(form, pending), asked: undefined });
  const changed = amendment.entries.filter(
    ({ key, value }) => !pending.some((old) => old.key === key && old.value === value),
  );
  if (changed.length > 0) return { ...amendment, entries: mergeEntries(pending, changed) };
  if (amendment.problems.length > 0) return { ...amendment, entries: pending };

  const texts = said.map((message) => plainPunctuation(readable(message)));
  const last = texts.findLast((text) => findYesOrNo(text));
  const answer = last === undefined ? undefined : findYesOrNo(last);
  const rest = answer ? (last?.slice(answer.end) ?? '') : texts.join('\n');
  if (answer?.value) {
    const qualified = /\b(?:but|except)\b/i.test(rest);
    return { ...amendment, entries: pending, verdict: qualified ? undefined : 'yes' };
  }
  // "No, 45" and a plain "45" both answer the original question again.
  const retry = answer && isOnlyRefusal(rest, form) ? [] : fillForm([rest.replace(/^[\s,.!-]+/, '')], form).entries;
  if (retry.length > 0) return { ...amendment, entries: mergeEntries(pending, retry) };
  return answer ? { ...amendment, entries: [], verdict: 'no' } : { ...amendment, entries: pending };
}

function isOnlyRefusal(rest: string, form: Form): boolean {
  return (
    !/\d/.test(rest) &&
    onlyPresentsValues(
      rest.replace(/\b(?:right|correct|incorrect|quite|all|isn't|try|start|again|over|good|misunderstood)\b/gi, ''),
      form,
    )
  );
}

/**
 * Nothing is kept between requests, so the values are read again from the messages that gave them.
 * They count only if they make the very read-back that this person was shown.
 */
function pendingAfter(exchanges: readonly Exchange[], current: Form, depth: number): Entry[] {
  const reply = exchanges.at(-1)?.reply ?? '';
  const form = reply.includes(OPENING) ? openForm(exchanges) : undefined;
  if (!form || form.name !== current.name || current.justStarted) return [];
  const { entries } = propose(exchanges, form, depth + 1);
  return reply.includes(readBack(entries)) ? entries : [];
}
