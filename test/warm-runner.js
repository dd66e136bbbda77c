// The other end of warm-commands.ts. Each command gets its own folder, variables, input and output.
import { Readable } from 'node:stream';
import { runCommand } from '../.bundled/src/cli/run-command.js';

process.setMaxListeners(0);
process.on('disconnect', () => process.exit());
process.on('message', async ({ args, input, env, cwd }) => {
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) {
    process[name].write = (text) => {
      output[name] += text;
      return true;
    };
  }
  const stdin = Readable.from([Buffer.from(input)], { objectMode: false });
  Object.defineProperty(process, 'stdin', { value: stdin, configurable: true });
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  process.chdir(cwd);
  process.exitCode = 0;
  await runCommand(args);
  process.chdir('/');
  process.send({ code: process.exitCode, ...output });
});
