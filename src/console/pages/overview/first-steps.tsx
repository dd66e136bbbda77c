import { Check, MessagesSquare, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import type { conversationsAnswer } from '../../../http/routes/staff.ts';
import { useAssistantChat } from '../../api/assistant-chat.ts';
import type { Answer } from '../../api/client.ts';
import { useAssistants } from '../../api/operating.ts';
import { useApi } from '../../api/queries.ts';
import { useAdmin } from '../../api/session.ts';
import { type Assistant, useAccounts, useConfig } from '../../editing/answers.ts';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/card.tsx';
import { Chat } from '../../ui/chat.tsx';
import { Empty } from '../../ui/states.tsx';
import { isFormFiller } from '../settings/setup.ts';

const HIDDEN_KEY = 'switchboard-first-steps-hidden';

/** Shown until an assistant has a channel, or the admin hides it. */
export function FirstSteps() {
  const [hidden, setHidden] = useState(() => localStorage.getItem(HIDDEN_KEY) !== null);
  const assistants = useAssistants().data?.assistants ?? [];
  const [first] = assistants;
  if (hidden || !first || assistants.some(({ channels }) => channels.length > 0)) return null;

  function hide() {
    localStorage.setItem(HIDDEN_KEY, 'true');
    setHidden(true);
  }
  return (
    <Card
      title="Get started"
      flush
      actions={<Button variant="ghost" small icon={X} aria-label="Hide" onClick={hide} />}
    >
      <div className="columns first-steps">
        <Steps assistant={first} />
        <FirstChat key={first.id} id={first.id} name={first.name} />
      </div>
    </Card>
  );
}

function Steps({ assistant: { name, models } }: { assistant: Assistant }) {
  const talked = useApi<Answer<typeof conversationsAnswer>>('/conversations?limit=1').data?.conversations.length;
  const [config, accounts] = [useConfig().data, useAccounts().data?.providers];
  const hasModel = config && accounts && !isFormFiller({ config, accounts }, models.main[0]);
  return (
    <ol className="list">
      <Step number={1} title={`Chat with ${name}`} done={Boolean(talked)}>
        This is a real conversation, and you will find it under <Link href="/conversations">Conversations</Link>.
      </Step>
      <Step number={2} title="Add a model" done={hasModel}>
        Workflows run without one, but free conversation needs a model. Add a key, or choose a local model, in{' '}
        <Link href="/settings">Settings</Link>.
      </Step>
      <Step number={3} title="Connect a channel">
        Put {name} where people already write or call, under <Link href="/assistants">Assistants</Link>.
      </Step>
    </ol>
  );
}

function Step({
  number,
  title,
  done,
  children,
}: {
  number: number;
  title: string;
  done?: boolean;
  children: ReactNode;
}) {
  return (
    <li>
      <span className={`step-mark tone-${done ? 'good' : 'accent'}`}>
        {done ? <Check role="img" aria-label="Done" /> : number}
      </span>
      <div>
        <h3>{title}</h3>
        <p className="muted">{children}</p>
      </div>
    </li>
  );
}

function FirstChat({ id, name }: { id: string; name: string }) {
  const chat = useAssistantChat(id, useAdmin().data?.identity.id ?? 'admin');
  return (
    <div className="first-chat">
      <Chat {...chat} empty={<Empty icon={MessagesSquare} title={`Say hello to ${name}`} />} />
    </div>
  );
}
