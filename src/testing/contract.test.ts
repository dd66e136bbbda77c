import { setTimeout as sleep } from 'node:timers/promises';
import { type Channel, type ChannelContext, renderMarkdown, SwitchboardError } from 'switchboard/sdk';
import { type Author, type CheckId, channelContract, type Delivery, type PlatformDriver } from 'switchboard/testing';
import { describe, expect, it } from 'vitest';

const LIMIT = 1000;

/** Each flaw, the check that must catch it, and what that check then says. */
const FLAWS = {
  'acknowledges first': ['acknowledgement', 'before it was stored'],
  'swallows a failure to store': ['recovery', 'could not be stored'],
  'makes up ids': ['duplicates', 'an id of its own'],
  'uses the text as the id': ['duplicates', 'for a duplicate'],
  'hears itself': ['itself', 'from itself'],
  'hears bots': ['bots', 'from other bots'],
  'lets a message overtake': ['order', 'out of order'],
  'drops a character at each cut': ['wholeness', 'lost, repeated or moved'],
  'overfills a part': ['limit', 'over the limit'],
  'cuts blindly': ['code', 'leaves a code block open'],
  'pings in an edit': ['mentions', 'pinged somebody'],
  'never retries': ['passingErrors', 'retryable: false'],
  'always retries': ['permanentErrors', 'retryable: true'],
  'sends only while listening': ['worker', 'Not started'],
  'hammers the platform': ['reconnection', 'without backing off'],
  'hides an outage': ['reconnection', 'while it is cut off'],
  'is up when stopped': ['health', 'before start()'],
  'hides a bad token': ['credentials', 'credentials that are refused'],
} as const satisfies Record<string, [CheckId, string]>;

type Flaw = keyof typeof FLAWS;
type Event = { id: string; text: string; author: Author };
type ToySettings = { token: string; platform: ToyPlatform };

class ToyPlatform {
  listener: ((event: Event) => Promise<void>) | undefined;
  reachable = true;
  attempts = 0;
  failure: string | undefined;
  readonly sent: string[] = [];
  readonly pinged: string[] = [];
}

function toyChannel({ settings: { platform, token }, receive }: ChannelContext<ToySettings>, flaw?: Flaw): Channel {
  let listening: AbortController | undefined;

  async function hear({ id, text, author }: Event): Promise<void> {
    if (author === 'itself' ? flaw !== 'hears itself' : author === 'bot' && flaw !== 'hears bots') return;
    if (flaw === 'lets a message overtake' && text === 'alpha') await sleep(50);
    if (flaw === 'makes up ids') id = String(Math.random());
    if (flaw === 'uses the text as the id') id = text;
    const stored = receive({ id, text, conversation: 'one', replyTo: {}, sender: { id: author } });
    if (flaw === 'swallows a failure to store') await stored.catch(() => {});
    else if (flaw !== 'acknowledges first') await stored;
  }

  async function stayConnected(signal: AbortSignal): Promise<void> {
    for (let failures = 0; !signal.aborted; ) {
      if (!platform.listener) platform.attempts += 1;
      if (platform.reachable && token === 'good') platform.listener = hear;
      failures = platform.listener || flaw === 'hammers the platform' ? 0 : failures + 1;
      await sleep(failures ? 110 * 2 ** failures : 5);
    }
  }

  return {
    start() {
      listening = new AbortController();
      void stayConnected(listening.signal);
    },
    stop() {
      listening?.abort();
      listening = platform.listener = undefined;
    },
    health() {
      const lies = flaw === 'is up when stopped' || (listening && flaw?.startsWith('hides'));
      return lies || (listening && platform.listener) ? { status: 'up' } : { status: 'down', detail: 'Not connected' };
    },
    format(markdown) {
      if (flaw === 'cuts blindly') return markdown.match(/.{1,1000}/gsu) ?? [];
      const dialect = { codeBlock: (text: string) => `\`\`\`\n${text}\n\`\`\`` };
      const parts = renderMarkdown(markdown, dialect, flaw === 'overfills a part' ? LIMIT + 10 : LIMIT);
      return flaw === 'drops a character at each cut' ? parts.map((part) => [...part].slice(1).join('')) : parts;
    },
    async send({ text }) {
      if (flaw === 'sends only while listening' && !listening) throw new Error('Not started');
      const { failure } = platform;
      platform.failure = undefined;
      const retryable = flaw === 'always retries' || (failure === 'passing' && flaw !== 'never retries');
      if (failure) throw new SwitchboardError('unavailable', 'Refused', { retryable });
      return String(platform.sent.push(text));
    },
    async edit(_, { text }) {
      if (flaw === 'pings in an edit') platform.pinged.push(...(text.match(/@all/g) ?? []));
    },
  };
}

function toyDriver(): PlatformDriver<ToySettings> {
  const platform = new ToyPlatform();
  let count = 0;
  const deliver = (event: Event): Delivery => ({
    acknowledged: platform.listener?.(event).then(
      () => true,
      () => false,
    ),
    again: () => deliver(event),
  });
  return {
    settings: { platform, token: 'good' },
    refusedSettings: { platform, token: 'bad' },
    write: (text, author) => deliver({ id: String(count++), text, author }),
    sent: () => platform.sent,
    fits: (text) => text.length <= LIMIT,
    failNextSend: (kind) => (platform.failure = kind),
    mentions: { markup: ['@all'], pinged: () => platform.pinged },
    connection: {
      cut: () => Object.assign(platform, { reachable: false, listener: undefined }),
      restore: () => (platform.reachable = true),
      attempts: () => platform.attempts,
    },
    close() {},
  };
}

const setup = (flaw?: Flaw, changes: Partial<PlatformDriver<ToySettings>> = {}) => ({
  channel: (context: ChannelContext<ToySettings>) => toyChannel(context, flaw),
  platform: async () => ({ ...toyDriver(), ...changes }),
  patienceMs: 4000,
});
const runOne = (id: string, ...given: Parameters<typeof setup>) =>
  channelContract(setup(...given))
    .find((check) => check.id === id)
    ?.run?.();

describe.concurrent('the channel contract', () => {
  it('passes a sound channel', async () => {
    const checks = channelContract({ ...setup(), patienceMs: 30_000 });
    await Promise.all(checks.map(({ run }) => run?.()));
    // Every check is shown below to be able to fail.
    expect(new Set(checks.map(({ id }) => id))).toEqual(new Set(Object.values(FLAWS).map(([id]) => id)));
  });

  it.each(Object.entries(FLAWS))('fails a channel that %s', async (flaw, [id, complaint]) => {
    await expect(runOne(id, flaw as Flaw)).rejects.toThrow(complaint);
  });

  it('fails a check that the driver cannot serve, unless it is declared inapplicable with a reason', async () => {
    await expect(runOne('limit', undefined, { fits: undefined })).rejects.toThrow('The driver has no fits()');
    expect(channelContract({ ...setup(), inapplicable: { limit: 'mail has none' } })).toContainEqual({
      id: 'limit',
      name: expect.stringContaining('(inapplicable: mail has none)'),
    });
    expect(() => channelContract({ ...setup(), inapplicable: { limit: '' } })).toThrow('Give the reason');
  });
});
