import { APOLOGY, type Evidence, isAnswer, numbersIn, type Post, type Sent } from './evidence.ts';

export interface Violation {
  kind: 'unanswered' | 'out of order' | 'doubled' | 'misdelivered' | 'stray' | 'unexplained apology' | 'tool ran twice';
  detail: string;
}

export interface Verdict {
  violations: Violation[];
  /** Of the acknowledged messages. */
  answered: number;
  apologisedFor: number;
  apologies: number;
  /** Second copies that the platform gave no means to prevent. */
  copies: { mail: number; atThaw: number };
}

function grouped<Item, Key>(items: Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) groups.get(keyOf(item))?.push(item) ?? groups.set(keyOf(item), [item]);
  return groups;
}

export function judge({ sent, posts, failedTurns, toolRuns }: Evidence): Verdict {
  const verdict = { violations: [], answered: 0, apologisedFor: 0, apologies: 0, copies: { mail: 0, atThaw: 0 } };
  const homes = new Map(sent.map(({ number, conversation }) => [number, conversation]));
  const sentIn = grouped(sent, ({ conversation }) => conversation);
  const postsIn = grouped(posts, ({ conversation }) => conversation);
  const failedIn = grouped(failedTurns, ([first]) => homes.get(first));

  for (const name of new Set([...sentIn.keys(), ...postsIn.keys()])) {
    const originals = withoutAllowedCopies(postsIn.get(name) ?? [], verdict);
    judgeConversation(name, sentIn.get(name) ?? [], originals, failedIn.get(name) ?? [], verdict);
  }
  const repeats = [...grouped(toolRuns, (number) => number)].flatMap(([number, { length }]): Violation[] =>
    length > 1 ? [{ kind: 'tool ran twice', detail: `m${number}, ${length} times` }] : [],
  );
  return { ...verdict, violations: [...verdict.violations, ...repeats] };
}

function withoutAllowedCopies(posts: Post[], { copies }: Verdict): Post[] {
  const kept: Post[] = [];
  for (const post of posts) {
    const twins = kept.filter(({ text }) => text === post.text);
    if (post.mailId && twins.some(({ mailId }) => mailId === post.mailId)) copies.mail++;
    // Apologies all read alike, so one cannot be known for a copy by its text.
    else if (post.atThaw && twins.length === 1 && isAnswer(post.text)) copies.atThaw++;
    else kept.push(post);
  }
  return kept;
}

function judgeConversation(name: string, sent: Sent[], posts: Post[], failedTurns: number[][], verdict: Verdict): void {
  const report = (kind: Violation['kind'], detail: string) =>
    void verdict.violations.push({ kind, detail: `${detail}, in ${name}` });
  const messages = new Map(sent.map((message) => [message.number, message]));
  const everAnswered = new Set(posts.flatMap(({ text }) => (isAnswer(text) ? numbersIn(text) : [])));
  // An apology names nothing. It stands for the next turn that the model failed and never made good.
  const owedApology = failedTurns.filter((numbers) => !numbers.some((number) => everAnswered.has(number)));
  const dealtWith = new Set<number>();
  let latest = -1;

  function account(number: number, as: 'answered' | 'apologisedFor'): void {
    const message = messages.get(number);
    if (!message) report('misdelivered', `m${number}`);
    else if (dealtWith.has(number)) report('doubled', `m${number}`);
    // One that its sender gave up on may have been stored all the same, and at any time.
    else if (message.acknowledged) {
      if (number < latest) report('out of order', `m${number} after m${latest}`);
      latest = Math.max(latest, number);
      verdict[as]++;
    }
    dealtWith.add(number);
  }

  for (const { text } of posts) {
    if (isAnswer(text)) {
      for (const number of numbersIn(text)) account(number, 'answered');
    } else if (text === APOLOGY) {
      verdict.apologies++;
      const numbers = owedApology.shift();
      if (!numbers) report('unexplained apology', `after m${latest}`);
      for (const number of numbers ?? []) account(number, 'apologisedFor');
    } else {
      report('stray', JSON.stringify(text));
    }
  }
  for (const { number, acknowledged } of sent) {
    if (acknowledged && !dealtWith.has(number)) report('unanswered', `m${number}`);
  }
}
