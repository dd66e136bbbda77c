import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { readPersonText } from '../../src/sdk/turn-context.ts';
import { type Reply, type SeenRequest, startModels } from '../stand-ins/models.ts';
import type { Dice } from './dice.ts';
import { answerText, chargesIn, numbersIn } from './evidence.ts';

export const MODEL_FAULTS = ['fails', 'fails for good', 'hangs', 'rate-limits', 'breaks off'] as const;
type ModelFault = (typeof MODEL_FAULTS)[number];

const LONGEST_THOUGHT_MS = 200;
/** This share of answers is slow enough to be shown as a draft. */
const SLOW = { share: 0.05, forMs: 1000 };

async function* slowly(text: string) {
  yield text.slice(0, 6);
  await sleep(SLOW.forMs);
  yield text.slice(6);
}

/** A model that names the messages that it is answering, having called the tool once for each that asks for it. */
export async function startModel(dice: Dice, longHangs: boolean) {
  const waiting: { how: ModelFault; struck(): void }[] = [];
  const failedTurns = new Map<string, number[]>();
  const doomed = new Set<string>();

  async function respond({ messages, signal }: SeenRequest): Promise<Reply> {
    server.requests.length = 0;
    const at = messages.findLastIndex((message) => readPersonText(message).length > 0);
    const words = readPersonText(messages[at]).join('\n');
    const text = answerText(numbersIn(words));

    const fault = waiting.shift();
    fault?.struck();
    if (fault?.how === 'fails for good') doomed.add(text);
    if (fault || doomed.has(text)) {
      failedTurns.set(text, numbersIn(words));
      if (fault?.how === 'hangs' && !signal.aborted) await once(signal, 'abort');
      if (fault?.how === 'breaks off') return { chunks: slowly(text.slice(0, -1)), breakStream: true };
      return {
        error: fault?.how === 'rate-limits' ? { status: 429, headers: { 'retry-after': '1' } } : { status: 500 },
      };
    }

    await sleep(dice('thought', text) * LONGEST_THOUGHT_MS);
    const charges = at === messages.length - 1 ? chargesIn(words) : [];
    if (charges.length > 0) return { toolCalls: charges.map((number) => ({ name: 'charge', input: { number } })) };
    return dice('slow', text) < SLOW.share ? { chunks: slowly(text) } : { text };
  }

  const server = await startModels(respond);
  return {
    settings: { ...server.provider('openai_compatible'), timeout_seconds: longHangs ? 10 : 4 },
    failedTurns: () => [...failedTurns.values()],
    /** Makes the next call go wrong, and resolves when one has. */
    spoilCall: (how: ModelFault) => new Promise<void>((struck) => waiting.push({ how, struck })),
    close: server.close,
  };
}

export type Model = Awaited<ReturnType<typeof startModel>>;
