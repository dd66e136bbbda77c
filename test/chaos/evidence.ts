// All that the checker is shown: what the senders, the platforms, the model and the tool saw. Nothing is from the store.

export interface Sent {
  /** Rises within a conversation. The next is sent only once this one is acknowledged or given up. */
  number: number;
  conversation: string;
  acknowledged: boolean;
}

/** One of the assistant's messages, as its platform shows it in the end. */
export interface Post {
  conversation: string;
  text: string;
  /** A mail's Message-ID. SMTP cannot be asked whether it took a mail, so a second copy with the same id is allowed. */
  mailId?: string;
  /** It came as a frozen worker woke, on a platform that takes no idempotency key. */
  atThaw?: boolean;
}

export interface Evidence {
  sent: Sent[];
  /** In each platform's own order. */
  posts: Post[];
  /** The messages of each turn in which the model failed, in order, once a turn. */
  failedTurns: number[][];
  /** The message that each run of the tool was for. */
  toolRuns: number[];
}

export const APOLOGY = 'Sorry, that went wrong.';

export const messageText = (number: number, wantsTool: boolean) => `${wantsTool ? 'Charge' : 'Note'} m${number}`;
export const answerText = (numbers: number[]) => `Answer to ${numbers.map((number) => `m${number}`).join(' ')}.`;
export const isAnswer = (text: string) => /^Answer to( m\d+)+\.$/.test(text);

const numbersBy = (pattern: RegExp) => (text: string) =>
  [...text.matchAll(pattern)].map(([, digits]) => Number(digits));
export const numbersIn = numbersBy(/\bm(\d+)\b/g);
export const chargesIn = numbersBy(/\bCharge m(\d+)\b/g);
