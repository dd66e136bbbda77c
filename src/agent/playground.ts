import { randomUUID } from 'node:crypto';
import type { Assistant } from '../config/config.ts';
import type { SecretMask } from '../log/secret-mask.ts';
import { BRIEF_WAIT_MS } from '../models/model-call.ts';
import type { ModelRef } from '../models/tiers.ts';
import type { Hooks } from '../registry/hooks.ts';
import type { TextStream } from '../sdk/channel.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { JsonObject } from '../sdk/json.ts';
import type { AssistantBlock, Message, ToolResultBlock } from '../sdk/messages.ts';
import { contextTag, defuse } from '../sdk/turn-context.ts';
import type { Database } from '../store/database.ts';
import { type ModelCallRecord, saveLoneCalls } from '../store/model-calls.ts';
import { type CallContext, refusal, runTool, type ToolResult } from '../tools/run-tool.ts';
import { clockOf, offersOf } from './context.ts';
import { advertisedTools, systemPrompt } from './system-prompt.ts';
import { outsideAccess } from './tool-context.ts';
import { withToolHooks } from './tool-hooks.ts';
import type { Services } from './turn-scope.ts';
import { wellFormed } from './well-formed.ts';

const PLAYGROUND = 'playground';

/** A first message to an assistant, and how far a model has got with it. Nothing of it is stored. */
export interface Trial {
  text: string;
  /** In place of the assistant's own. */
  instructions?: string;
  /** The time that the model is told. It stays the same from step to step, or the model's thinking would not hold. */
  at: Date;
  steps: { content: AssistantBlock[]; results: ToolResultBlock[] }[];
}

/** Who is trying, and until when they are watching. */
interface Asker {
  adminId: string;
  signal: AbortSignal;
}

interface Running {
  services: Services;
  /** With its running tools. */
  findAssistant(id: string): Promise<Assistant | undefined>;
}

/** Tries an assistant's prompt on any model. A model's tool call is only reported: `callTool` is a request of its own. */
export class Playground {
  readonly #parts: { db: Database; hooks: Hooks; mask: SecretMask };
  #running: () => Promise<Running> = () => Promise.reject(new Error('The playground is not open yet'));

  constructor(parts: { db: Database; hooks: Hooks; mask: SecretMask }) {
    this.#parts = parts;
  }

  /** `running` resolves once the models and tools run in this process. */
  open(running: () => Promise<Running>): void {
    this.#running = running;
  }

  /** What a turn would send. */
  async prompt(own: Assistant, { text, instructions = own.instructions, at, steps }: Trial) {
    const assistant = { ...(await this.#equipped(own)), instructions };
    const hasWorkflows = assistant.workflows.length > 0;
    const context = contextTag({ ...clockOf(assistant, at), ...(hasWorkflows && { offers: offersOf(assistant) }) });
    const messages: Message[] = [
      { role: 'user', content: [context, defuse(text)].map((each) => ({ type: 'text', text: each })) },
      ...steps.flatMap(({ content, results }): Message[] => [
        { role: 'assistant', content },
        { role: 'user', content: results.map((result) => ({ ...result, content: defuse(result.content) })) },
      ]),
    ];
    return {
      system: systemPrompt(assistant, hasWorkflows),
      tools: advertisedTools(assistant, hasWorkflows),
      messages: wellFormed(messages),
      maxTokens: assistant.maxTokens,
      thinkingBudget: assistant.thinkingBudget,
      enableToolSearch: assistant.toolSearch,
    };
  }

  /** One call to one model, under the assistant's caps and on its account. `call` has the figures. */
  async ask(assistant: Assistant, ref: ModelRef, trial: Trial, asker: Asker & { stream?: TextStream }) {
    const { router } = (await this.#running()).services;
    const prompt = await this.prompt(assistant, trial);
    const payer = { assistant: assistant.id, senderId: senderOf(asker).id };
    const calls: ModelCallRecord[] = [];
    try {
      const { response } = await router.call({
        tiers: { main: [ref], utility: [ref] },
        purpose: 'turn',
        payer: { ...payer, caps: assistant.caps },
        prompt: () => prompt,
        patienceMs: BRIEF_WAIT_MS,
        signal: asker.signal,
        stream: asker.stream,
        record: (call) => calls.push({ ...call, purpose: PLAYGROUND }),
      });
      return { response, call: calls.at(-1) };
    } finally {
      await saveLoneCalls(this.#parts.db, payer, calls);
    }
  }

  /** Runs a tool for real, with the hooks around it. What needs a conversation fails, and says so. */
  async callTool(assistant: Assistant, tool: string, given: JsonObject, asker: Asker): Promise<ToolResult> {
    const { db, hooks, mask } = this.#parts;
    const { services } = await this.#running();
    const own = (await this.#equipped(assistant)).tools.get(tool);
    if (!own || own.use === 'by logic') return refusal(`"${tool}" is not a tool that can be run here.`);

    const [id, sender] = [randomUUID(), senderOf(asker)];
    const facts = { assistant: assistant.id, channel: PLAYGROUND, conversationId: id, sender, tool };
    const caller = { plugin: own.plugin, tool, senderId: sender.id };
    const record = (call: ModelCallRecord) =>
      saveLoneCalls(db, { assistant: assistant.id, senderId: sender.id }, [call]);
    const needsConversation = () => {
      throw new SwitchboardError('unsupported', 'This needs a conversation, and the playground has none');
    };
    const context: CallContext = {
      ...outsideAccess(assistant, services, caller, record),
      conversation: { id, channel: PLAYGROUND },
      sender,
      idempotencyKey: id,
      signal: asker.signal,
      logger: services.log.child({ tool }),
      notes: undefined,
      handOver: needsConversation,
      say: needsConversation,
    };
    return withToolHooks(hooks, facts, given, (input) => runTool(own, input, context, mask));
  }

  async #equipped(assistant: Assistant): Promise<Assistant> {
    const { findAssistant } = await this.#running();
    return (await findAssistant(assistant.id)) ?? assistant;
  }
}

const senderOf = ({ adminId }: Asker) => ({ id: `${PLAYGROUND}:${adminId}`, verified: true });
