import type { FastifyInstance } from 'fastify';
import type { z } from 'zod';
import { isOverload } from '../net/allowance.ts';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import { isRecord } from '../sdk/json.ts';
import { InvalidFilesError } from '../yaml/problems.ts';
import type { errorAnswer } from './shapes.ts';

const STATUS: Record<string, number> = {
  invalid_request: 400,
  unauthorized: 401,
  not_allowed: 403,
  not_found: 404,
  conflict: 409,
  too_large: 413,
  rate_limited: 429,
  overloaded: 503,
};

interface ErrorAnswer {
  status: number;
  body: z.input<typeof errorAnswer>;
}

/** A fault of the request is explained to its caller. A fault of ours is only reported. */
function answerFor(error: unknown, report: (error: unknown) => void): ErrorAnswer {
  const answer = (status: number, code: string, message: string) => ({ status, body: { error: { code, message } } });
  if (error instanceof InvalidFilesError) {
    const { code, message, problems } = error;
    return { status: 422, body: { error: { code, message, problems } } };
  }
  const own = error instanceof SwitchboardError && STATUS[error.code];
  if (own) return answer(own, error.code, describeError(error));

  const status = isRecord(error) ? Number(error.statusCode) : 0;
  if (status === 415) return answer(status, 'invalid_request', 'Send JSON, with "Content-Type: application/json".');
  if (status >= 400 && status < 500) {
    return answer(status, status === 413 ? 'too_large' : 'invalid_request', describeError(error));
  }
  report(error);
  return answer(503, 'unavailable', 'The request could not be handled. Try again.');
}

export function answerErrors(app: FastifyInstance, report: (error: unknown) => void): void {
  app.setErrorHandler((error, _, reply) => {
    const { status, body } = answerFor(error, report);
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    if (isOverload(error)) reply.header('retry-after', 1);
    return reply.code(status).send(body);
  });
  app.setNotFoundHandler(() => {
    throw new SwitchboardError('not_found', 'There is no such route');
  });
}

/** A value that fits none of several forms is faulted as the form that it comes nearest to. */
function explained(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  if (issue.code !== 'invalid_union' || issue.message !== 'Invalid input') return [issue];
  const [nearest = [], next] = issue.errors.toSorted((a, b) => a.length - b.length);
  if (nearest.length === 0 || nearest.length === next?.length) return [issue];
  return nearest.flatMap((inner) => explained({ ...inner, path: [...issue.path, ...inner.path] }));
}

export function parseRequest<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw new SwitchboardError(
    'invalid_request',
    result.error.issues
      .flatMap(explained)
      .map(({ path, message }) => `${path.join('.') || 'body'}: ${message}`)
      .join('; '),
  );
}
