import { readTurnContext } from '../src/sdk/index.ts';
import { createScene, toolResults, unanswered } from './scene.ts';
import type { Respond } from './stand-ins/models.ts';

/**
 * A model that does as it is told. "start <id>" and "cancel" are intents, "<key>=<value>" is recorded, and
 * "call <tool>" is called. It then repeats what the tools said, or else names the state that the run is in.
 */
export const puppet: Respond = (request) => {
  const said = unanswered(request).join(' ');
  if (request.tools.some(({ name }) => name === 'choose_intent')) {
    const intent = /^start \w+|^cancel/.exec(said)?.[0].replace(' ', ':') ?? 'none';
    return { toolCalls: [{ name: 'choose_intent', input: { intent } }] };
  }
  const values = [...said.matchAll(/(\w+)=(\S+)/g)].map(([, key, value]) => ({ key, value }));
  if (values.length > 0) return { toolCalls: [{ name: 'record_data', input: { values } }] };
  const tool = /^call (\w+)/.exec(said)?.[1];
  if (tool) return { toolCalls: [{ name: tool, input: {} }] };

  const results = toolResults(request).map(({ content }) => content.replace(/\n<context>.*/s, ''));
  const { state, status } = readTurnContext(request.messages)?.workflow ?? {};
  return results.join('\n') || (state ? `${state} is ${status}.` : 'No workflow.');
};

/** Mandy, on the puppet, with these workflows by id. Each is named for its id. */
export function createWorkflowScene(
  workflows: Record<string, string>,
  { mandy, files, ...options }: Parameters<typeof createScene>[0] = {},
) {
  const written = Object.entries(workflows).map(([id, text]) => [`workflows/${id}.yaml`, `name: ${id}\n${text}`]);
  return createScene({
    respond: puppet,
    ...options,
    mandy: { workflows: Object.keys(workflows), ...mandy },
    files: { ...Object.fromEntries(written), ...files },
  });
}

type Client = { get(path: string): Promise<{ replies: { text: string }[] }> };

/** All that Mandy has said in a conversation of the API. */
export const repliesIn = async ({ get }: Client, conversation = 'main') =>
  (await get(`/assistants/mandy/replies?conversation=${conversation}`)).replies.map(({ text }) => text);

/** The words that approve a request. */
export const approvalOf = (request: string | undefined) => /approve \w{5}-\w{5}/.exec(request ?? '')?.[0] ?? '';
