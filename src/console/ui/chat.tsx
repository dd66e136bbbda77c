import './chat.css';
import { ArrowUp } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useEffect, useRef, useState } from 'react';
import { Button } from './button.tsx';
import { TextArea } from './fields.tsx';
import { Markdown } from './markdown.tsx';

export interface ChatMessage {
  id: string;
  from: 'person' | 'assistant';
  /** An assistant's message with no text yet shows that it is being written. */
  text: string;
}

interface ChatProps {
  messages: readonly ChatMessage[];
  /** Left out, the chat can only be read. */
  onSend?(text: string): unknown;
  busy?: boolean;
  /** Shown while there are no messages. */
  empty?: ReactNode;
  /** Shown after the messages. */
  children?: ReactNode;
}

/** Fills the height of what holds it. */
export function Chat({ messages, onSend, busy, empty, children }: ChatProps) {
  return (
    <div className="chat">
      <ChatLog>
        {messages.length === 0 && empty}
        {messages.map(({ id, from, text }) => (
          <Bubble key={id} from={from} text={text} />
        ))}
        {children}
      </ChatLog>
      {onSend && <Composer label="Message" onSend={onSend} busy={busy} />}
    </div>
  );
}

const NEAR_END_PX = 60;

/** Stays scrolled to its end as it grows, unless the reader has scrolled away. */
export function ChatLog({ children }: { children: ReactNode }) {
  const log = useRef<HTMLDivElement>(null);
  const following = useRef(true);
  useEffect(() => {
    if (following.current) log.current?.scrollTo({ top: log.current.scrollHeight });
  });
  return (
    <div
      ref={log}
      className="chat-log"
      role="log"
      aria-label="Messages"
      // biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard must be able to scroll it
      tabIndex={0}
      onScroll={({ currentTarget: { scrollHeight, scrollTop, clientHeight } }) => {
        following.current = scrollHeight - scrollTop - clientHeight < NEAR_END_PX;
      }}
    >
      {children}
    </div>
  );
}

/** A person's words are shown as typed, and an assistant's as Markdown. */
export function Bubble({ from, text, caption }: Omit<ChatMessage, 'id'> & { caption?: ReactNode }) {
  return (
    <div className={`chat-message from-${from}`}>
      <div className="small muted">{caption ?? <span className="visually-hidden">{from}:</span>}</div>
      <div className="bubble">
        {from === 'person' && <p className="verbatim">{text}</p>}
        {from === 'assistant' && (text ? <Markdown text={text} /> : <span className="muted">Writing…</span>)}
      </div>
    </div>
  );
}

interface ComposerProps {
  label: string;
  /** If it gives a promise that rejects, the text is put back. */
  onSend(text: string): unknown;
  busy?: boolean;
}

/** Enter sends, and Shift+Enter starts a line. */
export function Composer({ label, onSend, busy }: ComposerProps) {
  const [text, setText] = useState('');
  const ready = !busy && text.trim() !== '';

  async function send() {
    if (!ready) return;
    setText('');
    try {
      await onSend(text);
    } catch {
      setText((typedSince) => [text, typedSince].filter(Boolean).join('\n'));
    }
  }

  function sendOnEnter(event: KeyboardEvent) {
    if (event.key !== 'Enter' || event.shiftKey || event.nativeEvent.isComposing) return;
    event.preventDefault();
    void send();
  }

  return (
    <div className="composer">
      <TextArea
        className="grow"
        label={label}
        hideLabel
        placeholder={`${label}…`}
        rows={1}
        value={text}
        onChange={(event) => setText(event.target.value)}
        onKeyDown={sendOnEnter}
      />
      <Button variant="primary" icon={ArrowUp} aria-label="Send" disabled={!ready} onClick={send} />
    </div>
  );
}
