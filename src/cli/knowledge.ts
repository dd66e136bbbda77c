import type { Gateway } from '../gateway.ts';
import type { SyncCounts, SyncWatch } from '../knowledge/sync.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { printable } from '../text/clip.ts';
import { suggest } from '../text/suggest.ts';
import { type Invocation, stopSignal } from './invocation.ts';
import { counted, type ListingOptions, printListing } from './listing.ts';
import { withGateway } from './with-gateway.ts';

const BAR_WIDTH = 30;

export function sync(invocation: Invocation): Promise<void> {
  return withGateway(invocation, 'warn', async (gateway) => {
    const { read, unchanged, removed, unreadable } = await syncNow(gateway, invocation);
    console.log(
      `${counted(read, 'source')} read, ${unchanged} unchanged, ${removed} removed, ${unreadable} unreadable.`,
    );
    if (unreadable > 0) process.exitCode = 1;
  });
}

export function search(
  invocation: Invocation,
  words: string[],
  { project, json }: ListingOptions & { project?: string },
): Promise<void> {
  return withGateway(invocation, 'warn', async ({ config, searchKnowledge }) => {
    const [only = '', ...others] = config.projects.keys();
    if (!project && (!only || others.length > 0)) {
      throw new SwitchboardError('invalid_request', 'Say which project to search, with --project', {
        hint: suggest('', config.projects.keys(), 'The config has none.'),
      });
    }
    const passages = await searchKnowledge(project ?? only, words.join(' '), 5);
    const shown = passages.map(
      ({ source, heading, text, match }) =>
        `${[source, heading].filter(Boolean).join(', ')} (match ${match})\n${text.replace(/^/gm, '  ')}`,
    );
    console.log(json ? JSON.stringify(passages, null, 2) : printable(shown.join('\n\n')) || 'Nothing was found.');
  });
}

export function status(invocation: Invocation, { json }: ListingOptions): Promise<void> {
  return withGateway(invocation, 'warn', async ({ knowledge }) => {
    const found = await knowledge.status();
    if (json) return console.log(JSON.stringify(found, null, 2));
    printListing(found.sources, {
      columns: { project: 64, source: 100, passages: 10, error: 300 },
      whenEmpty: 'Nothing is synced. Run: switchboard knowledge sync',
    });
    const embedded = Object.entries(found.embedded).map(([model, count]) => `${count} embedded by ${model}`);
    const method = found.vector_search ? `hybrid (${found.vector_search})` : 'by keyword';
    console.log(`\n${[counted(found.passages, 'passage'), ...embedded].join(', ')}. Search is ${method}.`);
    if (found.to_embed > 0) {
      console.log(
        `${found.to_embed} not embedded yet, and found by keyword alone. If that lasts, "knowledge sync" says why.`,
      );
    }
  });
}

async function syncNow({ knowledge }: Gateway, { mask }: Invocation): Promise<SyncCounts> {
  const signal = stopSignal('Stopped. The next sync carries on from here.');
  const clear = () => process.stderr.isTTY && process.stderr.write('\r\x1b[K');
  const progress: SyncWatch['progress'] = (step, done, total) => {
    if (!clear() || done >= total) return;
    process.stderr.write(
      `${step} [${'#'.repeat(Math.floor((done / total) * BAR_WIDTH)).padEnd(BAR_WIDTH, '-')}] ${done}/${total}`,
    );
  };
  const unreadable: SyncWatch['unreadable'] = (project, source, cause) => {
    clear();
    console.error(printable(mask.apply(`${project}: ${source}: ${cause}`)));
  };
  return knowledge.sync({ signal, refetch: true, progress, unreadable, doubtful: unreadable }).finally(clear);
}
