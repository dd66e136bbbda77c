import { pino } from 'pino';
import { describeError } from '../sdk/errors.ts';
import type { Logger } from '../sdk/plugin.ts';
import type { SecretMask } from './secret-mask.ts';

export interface Log extends Logger {
  child(fields: object): Log;
}

const LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
export type LogLevel = (typeof LEVELS)[number];

/** Logs go to standard error: readable on a terminal, and one JSON object a line anywhere else. */
export async function createLog(mask: SecretMask, defaultLevel: LogLevel): Promise<Log> {
  const render = process.stderr.isTTY ? await readableLines() : (line: string) => line;
  const log: Log = pino(
    {
      level: LEVELS.find((level) => level === process.env.LOG_LEVEL) ?? defaultLevel,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      // Never the error object itself: those of SDKs carry whole requests, with their headers.
      serializers: { error: describeError, err: describeError },
    },
    { write: (line) => void process.stderr.write(render(mask.apply(line))) },
  );
  return log;
}

async function readableLines(): Promise<(line: string) => string> {
  const { prettyFactory } = await import('pino-pretty');
  return prettyFactory({ singleLine: true, translateTime: 'SYS:HH:MM:ss', errorLikeObjectKeys: [] });
}
