import type { ToolSchema } from 'switchboard/sdk';
import { z } from 'zod';
import { parseJson } from '../_model-api/parse-json.ts';

// A server with no parser for its model passes thinking and tool calls on as part of the text.

const THINK = '<think>';
const THINK_END = '</think>';
const CALL = '<tool_call>';
const TAGGED_CALL = /<tool_call>(.*?)(?:<\/tool_call>|$)/gs;

/** Only a tag at the very start opens thinking, so that an answer can mention one. */
export function splitThinking(content: string): { thinking: string; text: string } {
  const start = content.trimStart();
  const opened = start.startsWith(THINK);
  // Some templates write the opening tag into the prompt, which leaves only the closing one, on a line of its own.
  const loneEnd = () => (start.includes(THINK) ? -1 : start.search(/^<\/think>/m));
  const end = opened ? start.indexOf(THINK_END) : loneEnd();
  const from = opened ? THINK.length : 0;
  if (end === -1) return opened ? { thinking: start.slice(from).trim(), text: '' } : { thinking: '', text: start };
  return { thinking: start.slice(from, end).trim(), text: start.slice(end + THINK_END.length).trimStart() };
}

const writtenCall = z.union([
  z.object({ name: z.string(), arguments: z.json() }),
  z.object({ name: z.string(), parameters: z.json() }).transform((call) => ({ ...call, arguments: call.parameters })),
]);

/** The calls in a text that holds nothing but calls to the tools on offer. Any other text has none. */
export function writtenCalls(text: string, tools: ToolSchema[]): { name: string; json: string }[] {
  if (tools.length === 0 || !text.includes('{')) return [];
  const isTagged = text.replace(TAGGED_CALL, '').trim() === '';
  const bodies = isTagged ? [...text.matchAll(TAGGED_CALL)].map(([, body = '']) => body) : [text];
  const calls = z.array(writtenCall).safeParse(bodies.map(parseJson)).data ?? [];
  if (!calls.every((call) => tools.some((tool) => tool.name === call.name))) return [];
  return calls.map((call) => ({ name: call.name, json: JSON.stringify(call.arguments) }));
}

/** Takes pieces of content, and passes them on once they cannot be thinking or a tool call any more. */
export function answerFilter(onText: (text: string) => void): (piece: string) => void {
  let held: string | undefined = '';
  return (piece) => {
    if (held === undefined) return onText(piece);
    held += piece;
    const { text } = splitThinking(held);
    if ([THINK, CALL, '{'].some((opening) => opening.startsWith(text) || text.startsWith(opening))) return;
    held = undefined;
    onText(text);
  };
}
