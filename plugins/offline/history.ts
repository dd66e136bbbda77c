import {
  type Message,
  readPersonText,
  readTurnContext,
  type ToolUseBlock,
  type TurnContext,
  type UserBlock,
} from 'switchboard/sdk';

export interface PastCall extends Pick<ToolUseBlock, 'id' | 'name' | 'input'> {
  /** The state that the run was in when the call was made. */
  state?: string;
  result?: { text: string; failed: boolean };
}

/** What one person wrote in one turn, and all that followed from it. */
export interface Exchange {
  /** Known only in a shared thread. */
  sender?: string;
  said: string[];
  /** The context that came with the messages, and the one after the last tool call. */
  opening?: TurnContext;
  closing?: TurnContext;
  calls: PastCall[];
  reply: string;
}

/** The exchanges of whoever wrote last, oldest first. Other people in a thread never answer for them. */
export function exchangesOf(messages: readonly Message[]): Exchange[] {
  const exchanges: Exchange[] = [];
  for (const message of messages) {
    const current = exchanges.at(-1);
    if (message.role === 'assistant') {
      if (current) noteAnswer(current, message);
      continue;
    }
    const results = message.content.filter((block) => block.type === 'tool_result');
    if (current) {
      current.closing = readTurnContext([{ role: 'user', content: results }]) ?? current.closing;
      for (const call of current.calls) {
        const result = results.find((block) => block.tool_use_id === call.id);
        if (result) call.result = { text: withoutContext(result.content), failed: result.is_error === true };
      }
    }
    if (results.length === 0 || readPersonText(message).length > 0) exchanges.push(open(message.content, current));
  }
  const sender = exchanges.at(-1)?.sender;
  return exchanges.filter((exchange) => exchange.sender === sender);
}

function open(blocks: UserBlock[], previous: Exchange | undefined): Exchange {
  const texts = blocks.filter((block) => block.type === 'text');
  // A turn that ended with no answer leaves its messages ahead of the latest context. They are not read again.
  const latest = texts.findLastIndex((block) => block.text.startsWith('<context>'));
  const written = texts.slice(latest + 1).flatMap((block) =>
    readPersonText({ role: 'user', content: [block] }).map((text) => ({
      text,
      sender: /^<from>(.*?)<\/from>/s.exec(block.text)?.[1],
    })),
  );
  const sender = (written.at(-1) ?? previous)?.sender;
  const opening = readTurnContext([{ role: 'user', content: texts }]);
  const said = written.filter((message) => message.sender === sender).map((message) => message.text);
  return { sender, said, opening, closing: opening, calls: [], reply: '' };
}

function noteAnswer(exchange: Exchange, message: Message): void {
  for (const block of message.content) {
    if (block.type === 'text') exchange.reply += block.text;
    if (block.type === 'tool_use') exchange.calls.push({ ...block, state: exchange.closing?.workflow?.state });
  }
}

function withoutContext(result: string): string {
  const at = result.indexOf('<context>');
  return (at < 0 ? result : result.slice(0, at)).trim();
}
