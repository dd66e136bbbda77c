import type { ToolCall, ToolSchema } from 'switchboard/sdk';
import { z } from 'zod';
import type { PastCall } from './history.ts';
import { isQuestion, isSignOff, isSmallTalk, plainPunctuation, readable, sentencesOf } from './sentences.ts';

export const SEARCH = 'search_knowledge';

/** Below this, a passage only happens to share a word with the question. */
const LEAST_MATCH = 0.33;

/** The introduction answers these, and no document does. */
const ABOUT_ITSELF =
  /^\W*(?:(?:hi|hello|hey)\W+)?(?:help|menu|(?:who|what) are you|what (?:else )?(?:can|do) you (?:do(?: for me)?|help (?:me )?with)|how can you help(?: me)?)\W*$/i;

const found = z.object({
  passages: z.array(z.object({ source: z.string(), heading: z.string(), text: z.string(), match: z.number() })),
});

/** The search to make for a message: for its questions or, if it has none, for all of it. */
export function searchFor(
  said: readonly string[],
  tools: ToolSchema[],
  calls: PastCall[],
): Omit<ToolCall, 'id'> | undefined {
  const message = plainPunctuation(readable(said.join('\n')));
  if (!tools.some(({ name }) => name === SEARCH) || calls.some(({ name }) => name === SEARCH)) return undefined;
  if (!message.trim() || isSmallTalk(message) || isSignOff(message) || ABOUT_ITSELF.test(message)) return undefined;
  const questions = sentencesOf(message)
    .map(({ start, end }) => message.slice(start, end))
    .filter(isQuestion);
  return { name: SEARCH, input: { query: questions.join(' ') || message } };
}

/** In "My laptop is gone. What do I do?" the question alone finds nothing, so all of the message is tried next. */
export function widerSearchFor(said: readonly string[], calls: PastCall[]): Omit<ToolCall, 'id'> | undefined {
  const [first, ...later] = calls.filter(({ name }) => name === SEARCH);
  const query = plainPunctuation(readable(said.join('\n')));
  if (!first || later.length > 0 || first.result?.failed || searchOutcome(calls)?.isAnswer) return undefined;
  return first.input.query === query ? undefined : { name: SEARCH, input: { query } };
}

/** What the turn's search came to: the best passage with its source, or that there is none. Undefined if none was made. */
export function searchOutcome(calls: PastCall[]): { text: string; isAnswer: boolean } | undefined {
  const result = calls.findLast(({ name }) => name === SEARCH)?.result;
  if (!result) return undefined;
  const passages = result.failed ? undefined : passagesIn(result.text);
  const best = passages?.find(({ match }) => match >= LEAST_MATCH);
  if (!best) {
    return {
      isAnswer: false,
      text: passages ? 'I found nothing about that in my documents.' : "I couldn't search my documents just now.",
    };
  }
  const source = [`\`${best.source.replaceAll('`', "'")}\``, best.heading].filter(Boolean).join(', ');
  return {
    isAnswer: true,
    text: `This is the closest that I found:\n\n${best.text.replace(/^/gm, '> ')}\n\nSource: ${source}`,
  };
}

function passagesIn(json: string) {
  try {
    return found.parse(JSON.parse(json)).passages;
  } catch {
    return undefined;
  }
}
