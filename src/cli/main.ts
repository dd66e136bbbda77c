import { runCommand } from './run-command.ts';

// A reader that has seen enough, such as `head`, is no error.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

await runCommand(process.argv.slice(2));

// Everything of ours has stopped. A socket or timer that a plugin left open must not keep the process alive.
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((flushed) => stream.write('', flushed))),
);
process.exit();
