import { toolResults, unanswered } from './scene.ts';
import type { Respond } from './stand-ins/models.ts';

/** A model that calls the tool which a message names, as `name {"arguments"}`, and answers with its result. */
export const callsOnRequest: Respond = (request) => {
  const [result] = toolResults(request);
  if (result) return `${result.is_error ? 'Failed: ' : ''}${result.content}`;
  const [, name, input] = /^(\S+) (\{.*\})$/s.exec(unanswered(request).at(-1) ?? '') ?? [];
  return name ? { toolCalls: [{ name, input: JSON.parse(input) }] } : 'Hello.';
};

/** Has that model call a tool, and gives the reply. */
export const callerOf =
  ({ say }: { say(text: string): Promise<{ reply: string }> }) =>
  async (name: string, input: object = {}) =>
    (await say(`${name} ${JSON.stringify(input)}`)).reply;
