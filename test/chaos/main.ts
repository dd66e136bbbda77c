import { Command, InvalidArgumentError } from 'commander';
import { BIN } from '../processes.ts';
import { type Options, type Outcome, runChaos } from './run.ts';

const MOST_FAILURES_SHOWN = 40;

function wholeNumber(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Give a whole number, from 1 up.');
  return Number(text);
}

const options = new Command('npm run chaos --')
  .description(
    'Sends numbered messages through two gateways and two workers while things break, and checks the answers',
  )
  .option('--seed <number>', 'picks the traffic and the faults', wholeNumber, 1)
  .option('--messages <number>', 'how many to send', wholeNumber, 5000)
  .option('--conversations <number>', 'how many to spread them over', wholeNumber, 200)
  .option('--per-second <number>', 'how fast to send them', wholeNumber, 50)
  .option('--calm', 'no faults but that every message comes twice, and one process of each role')
  .option('--sabotage', "drop the unique key on platforms' message ids, to see the checker fail")
  .parse()
  .opts<Omit<Options, 'program'>>();

function print({ counts, strikes, copies, failures, folder, ...verdict }: Outcome): void {
  const table = (title: string, rows: Record<string, number>) => {
    console.log(`\n${title}`);
    for (const [name, count] of Object.entries(rows)) console.log(`${String(count).padStart(7)}  ${name}`);
  };
  table('Faults that struck', {
    ...strikes,
    'deliveries that failed and were retried': counts.retries,
    'messages delivered again after their acknowledgement': counts.redeliveries,
  });
  table('Messages', {
    sent: counts.sent,
    'given up by their platform, unacknowledged': counts.sent - counts.acknowledged,
    acknowledged: counts.acknowledged,
    answered: verdict.answered,
    [`covered by ${verdict.apologies} apologies, after the model had failed`]: verdict.apologisedFor,
  });
  table('Effects', {
    replies: counts.replies,
    'second copies of a mail, with the same Message-ID': copies.mail,
    'second copies from a worker that froze in the act of sending': copies.atThaw,
    'runs of the tool': counts.toolRuns,
  });
  if (failures.length > 0) console.log(`\n${failures.slice(0, MOST_FAILURES_SHOWN).join('\n')}`);
  const result = failures.length > 0 ? `FAILED in ${failures.length} ways. The logs are in ${folder}` : 'passed';
  console.log(`\nSeed ${options.seed}, ${Math.round(process.uptime())} s: ${result}`);
}

const interrupted = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => interrupted.abort());
// The run must get to end its processes, whatever goes wrong in this one.
process.on('uncaughtException', (error) => interrupted.abort(error));

const outcome = await runChaos({
  ...options,
  program: [BIN],
  signal: interrupted.signal,
  onStrike: (name) => console.error(`${new Date().toISOString().slice(11, 23)}  ${name}`),
}).catch((error) => {
  console.error(interrupted.signal.reason ?? error);
  process.exit(2);
});
print(outcome);
process.exit(outcome.failures.length > 0 ? 1 : 0);
