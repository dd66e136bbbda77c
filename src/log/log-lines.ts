import type { Readable } from 'node:stream';

const LONGEST_LINE = 16_000;
const LINES_A_SECOND = 200;

/** Logs what a program prints. A line that is too long is left out and not cut, since half of a secret would not be masked. */
export function logLines(output: Readable, log: (line: string) => void): void {
  let rest = '';
  let window = { second: 0, lines: 0 };
  const take = (line: string) => {
    const second = Math.floor(Date.now() / 1000);
    if (second !== window.second) window = { second, lines: 0 };
    if (!line.trim() || window.lines++ > LINES_A_SECOND) return;
    if (window.lines > LINES_A_SECOND) log('(It prints too much, and some is left out)');
    else log(line.length > LONGEST_LINE ? '(A line that is too long to log)' : line.trimEnd());
  };
  output.setEncoding('utf8').on('data', (text: string) => {
    const lines = (rest + text).split('\n');
    rest = (lines.pop() ?? '').slice(0, LONGEST_LINE + 1);
    lines.forEach(take);
  });
  output.on('end', () => take(rest));
}
