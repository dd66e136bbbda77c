import { expect, test } from 'vitest';
import { judge } from './checker.ts';
import { APOLOGY, answerText, type Evidence, type Post } from './evidence.ts';

const answer = (...numbers: number[]): Post => ({ conversation: 'ann', text: answerText(numbers) });
const apology = { conversation: 'ann', text: APOLOGY };
const mailed = (post: Post, mailId: string) => ({ ...post, mailId });
const atThaw = (post: Post) => ({ ...post, atThaw: true });

/** Ann has sent 1 to 3, which were acknowledged, and 0, which was not. */
const verdictOn = (posts: Post[], more: Partial<Evidence> = {}) =>
  judge({
    sent: [0, 1, 2, 3].map((number) => ({ number, conversation: 'ann', acknowledged: number > 0 })),
    posts,
    failedTurns: [],
    toolRuns: [],
    ...more,
  });

const all = answer(1, 2, 3);

test.for<[string, string[], Post[], Partial<Evidence>?]>([
  ['a message with no answer', ['unanswered'], [answer(1, 3)]],
  ['a failed turn with no apology', ['unanswered'], [answer(1, 3)], { failedTurns: [[2]] }],
  ['replies that have changed places', ['out of order'], [answer(1), answer(3), answer(2)]],
  ['messages that have changed places in a turn', ['out of order'], [answer(2, 1, 3)]],
  ['a late apology', ['out of order'], [answer(1, 3), apology], { failedTurns: [[2]] }],
  ['a reply posted twice', ['doubled'], [answer(1, 2), answer(3), answer(3)]],
  ['a message read in two turns', ['doubled'], [answer(1, 2), answer(2, 3)]],
  ['an unacknowledged message answered twice', ['doubled'], [answer(0), answer(0), all]],
  ['a second mail with a new id', ['doubled'], [mailed(answer(1), 'a'), mailed(answer(1), 'b'), answer(2, 3)]],
  ['a second answer in other words at a thaw', ['doubled'], [all, atThaw(answer(3))]],
  [
    'an answer sent to someone else',
    ['unanswered', 'misdelivered'],
    [answer(1, 2), { ...answer(3), conversation: 'bo' }],
  ],
  ['a draft left standing', ['stray'], [{ conversation: 'ann', text: 'Answer to' }, all]],
  ['an apology in place of a lost message', ['unexplained apology', 'unanswered'], [answer(1, 2), apology]],
  ['an apology sent twice', ['unexplained apology'], [answer(1, 2), apology, apology], { failedTurns: [[3]] }],
  ['an apology beside the answer', ['unexplained apology'], [all, apology], { failedTurns: [[1, 2, 3]] }],
  ['a tool that ran twice', ['tool ran twice'], [all], { toolRuns: [1, 2, 1] }],
])('the checker finds %s', ([, kinds, posts, more]) => {
  expect(verdictOn(posts, more).violations.map(({ kind }) => kind)).toEqual(kinds);
});

test('apologies, and copies that no platform could prevent, are counted apart', () => {
  const posts = [mailed(answer(1), 'a'), mailed(answer(1), 'a'), apology, answer(0), atThaw(answer(0))];
  expect(verdictOn(posts, { failedTurns: [[1], [2, 3]], toolRuns: [1, 2] })).toEqual({
    violations: [],
    answered: 1,
    apologies: 1,
    apologisedFor: 2,
    copies: { mail: 1, atThaw: 1 },
  });
});
