import { randomUUID } from 'node:crypto';
import { type PluginNews, SwitchboardError, type TextStream } from 'switchboard/sdk';
import { z } from 'zod';
import { type Cue, cue, type ReplyTo } from './call.ts';

// Between the process that runs a turn and the one that holds the call's socket, which may be the same.

const RECEIPT_TIMEOUT_MS = 2000;
/** Small enough for one piece of news, whatever its characters. */
const PIECES = /[\s\S]{1,1000}/gu;

const relayCue = z.union([
  cue,
  z.object({ type: z.literal('write'), markdown: z.string() }),
  z.object({ type: z.literal('reset') }),
]);
export type RelayCue = z.infer<typeof relayCue>;

const envelope = z.object({ utterance: z.string(), cue: relayCue, receipt: z.string().optional() });

/** The turn's end. */
export function linkToCall(news: PluginNews) {
  const post = ({ call, utterance }: ReplyTo, cue: RelayCue, receipt?: string) =>
    news.publish(call, { utterance, cue, ...(receipt && { receipt }) });

  async function deliver(replyTo: ReplyTo, cue: Cue): Promise<void> {
    const receipt = randomUUID();
    let settle = (_taken: boolean) => {};
    const taken = new Promise<boolean>((resolve) => {
      settle = resolve;
    });
    const stopListening = await news.subscribe(receipt, () => settle(true));
    const timer = setTimeout(settle, RECEIPT_TIMEOUT_MS, false);
    try {
      post(replyTo, cue, receipt);
      if (!(await taken)) throw new SwitchboardError('not_connected', 'No gateway holds the call', { retryable: true });
    } finally {
      clearTimeout(timer);
      stopListening();
    }
  }

  return {
    tell: async (replyTo: ReplyTo, cue: Cue) =>
      cue.type === 'say' || cue.type === 'end_after_turn' ? deliver(replyTo, cue) : post(replyTo, cue),

    stream(replyTo: ReplyTo): TextStream {
      // A worker that died may have left an answer half written.
      post(replyTo, { type: 'reset' });
      return {
        write(text) {
          for (const [markdown] of text.matchAll(PIECES)) post(replyTo, { type: 'write', markdown });
        },
        reset: () => post(replyTo, { type: 'reset' }),
      };
    },
  };
}

/** The socket's end. Resolves to the way to stop. */
export function takeCues(
  news: PluginNews,
  call: string,
  take: (utterance: string, cue: RelayCue) => void,
): Promise<() => void> {
  return news.subscribe(call, (payload) => {
    const { utterance, cue, receipt } = envelope.parse(payload);
    take(utterance, cue);
    if (receipt) news.publish(receipt);
  });
}
