import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { describeError, type Logger } from 'switchboard/sdk';
import { z } from 'zod';
import type { ReplyTo } from './destination.ts';
import { slackError } from './errors.ts';
import type { CallSlack } from './web-api.ts';

const STATUS = 'is thinking…';
/** Slack drops a status after two minutes. */
const RENEW_MS = 60_000;
const REACTION = 'eyes';

/** A status under the thread where Slack allows one, and otherwise a reaction on the person's message. */
export function workingIndicator(call: CallSlack, logger: Logger) {
  /** `unsure`: the call failed in a way that may still have taken effect. */
  async function attempt(method: string, args: Record<string, unknown>): Promise<'done' | 'unsure' | 'refused'> {
    try {
      await call(method, args, z.unknown());
      return 'done';
    } catch (error) {
      logger.debug(`The working indicator failed: ${describeError(error)}`);
      return slackError(method, error).retryable ? 'unsure' : 'refused';
    }
  }

  // Each of these two clears only after its call to set has returned, so the two cannot overtake each other.

  /** Resolves when `signal` aborts, or as soon as Slack refuses a status here. */
  async function showStatus(channel: string, threadTs: string, signal: AbortSignal): Promise<void> {
    const setStatus = (status: string) =>
      attempt('assistant.threads.setStatus', { channel_id: channel, thread_ts: threadTs, status });
    while (!signal.aborted) {
      if ((await setStatus(STATUS)) === 'refused') return;
      await sleep(RENEW_MS, undefined, { signal, ref: false }).catch(() => {});
    }
    await setStatus('');
  }

  async function showReaction(channel: string, messageTs: string, signal: AbortSignal): Promise<void> {
    const reaction = { channel, timestamp: messageTs, name: REACTION };
    await attempt('reactions.add', reaction);
    if (!signal.aborted) await once(signal, 'abort');
    // Removed even if adding was refused: a turn that crashed may have left it there.
    await attempt('reactions.remove', reaction);
  }

  return async ({ channel, threadTs, messageTs }: ReplyTo, signal: AbortSignal): Promise<void> => {
    if (threadTs && !signal.aborted) await showStatus(channel, threadTs, signal);
    if (messageTs && !signal.aborted) await showReaction(channel, messageTs, signal);
  };
}
