import { useState } from 'react';
import type { ChatMessage } from '../ui/chat.tsx';
import { toast } from '../ui/toast.tsx';
import { path } from './client.ts';
import { events } from './events.ts';
import { useAction } from './queries.ts';

interface ReplyEvents {
  delta: { text: string };
  reset: object;
  done: { reply: string };
  pending: object;
}

/** `crypto.randomUUID` is missing from a page served over plain HTTP. */
const randomKey = (): string => crypto.getRandomValues(new Uint32Array(3)).join('-');

/** A new conversation with an assistant, by the same way in as any other. Spread it into `<Chat>`. */
export function useAssistantChat(assistant: string, sender: string) {
  const [conversation] = useState(() => `console-${randomKey()}`);
  const [messages, setMessages] = useState<ChatMessage[]>([]);

  const exchange = useAction(async (text: string) => {
    const id = randomKey();
    const asked: ChatMessage[] = [...messages, { id, from: 'person', text }];
    const showReply = (reply: string) => setMessages([...asked, { id: `${id}-reply`, from: 'assistant', text: reply }]);
    const body = { text, id, conversation, sender };
    let draft = '';
    showReply(draft);
    try {
      for await (const { event, data } of events<ReplyEvents>(path`/assistants/${assistant}/messages`, { body })) {
        if (event === 'done' && data.reply) return showReply(data.reply);
        draft = event === 'delta' ? draft + data.text : '';
        showReply(draft);
      }
    } catch (error) {
      setMessages(messages);
      throw error;
    }
    setMessages(asked);
    toast('The message is stored, and has no answer yet. Follow it under Conversations.', 'neutral');
  });

  return { messages, onSend: exchange.mutateAsync, busy: exchange.isPending };
}
