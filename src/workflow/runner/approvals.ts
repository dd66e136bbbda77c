import { excerpt } from '../../text/clip.ts';
import { APPROVAL_CODE } from './tokens.ts';

const VERB = 'approved?|reject(?:ed)?|deny|denied|declined?';
const WORD = `${VERB}|yes|no`;
const APPROVES = /^(?:approved?|yes)$/i;
const GAP = String.raw`[\s"“”'*_${'`'}.,:;!–—-]`;
/** What may stand ahead of the word: quotes, emphasis or an emoji, but not the mark of a quoted line. */
const LEAD = String.raw`^[^\p{L}\p{N}>\n]{0,4}(?:I )?`;
const CODE = APPROVAL_CODE.source;

/** A line that begins with the word and the code. Anything after them is a comment. */
const DECISION = new RegExp(`${LEAD}(${WORD})${GAP}{1,8}(${CODE})(.*)$`, 'imu');
const DECISION_ANYWHERE = new RegExp(String.raw`\b(${VERB})${GAP}{1,8}${CODE}`, 'giu');
/** A message that begins with the word, and has no code. */
const BARE_WORD = new RegExp(String.raw`${LEAD}(${WORD})\b(.*)`, 'isu');

/** The request's own instructions, as they come back in a quoted reply, however it is wrapped. */
const QUOTED_INSTRUCTIONS = /To[\s>]+decide,[\s\S]{0,160}?comment[\s>]+after[\s>]+it\./g;
const QUOTED_LINE = /^[ \t]*>.*$/gm;

const HOW_TO = {
  advice:
    'Nothing was decided. Reply "approve" or "reject", followed by the code in the request, one request a message.',
};
const NOT_WAITING = {
  advice:
    'No request with that code is waiting for you. It may have been decided or withdrawn, or have run out of time.',
};

export type Reading<Request> =
  | { request: Request; approved: boolean; comment: string }
  /** It was meant as a decision, and does not count as one. This is what to tell the person. */
  | { advice: string };

export function mayBeDecision(text: string): boolean {
  return BARE_WORD.test(text.trim()) || text.search(APPROVAL_CODE) !== -1;
}

interface Circumstances {
  /** The sender could be forged, so only a request's code proves that this is its approver. */
  needsCode: boolean;
  /** The last thing that the assistant said to them. */
  lastSaid: string;
  /** A run of their own is asking them something, which "yes" or "decline" may well answer. */
  midConversation: boolean;
}

/** Reads a message from someone whom requests may be waiting on. No model is involved. Undefined: it is about something else. */
export function readDecision<Request extends { code: string }>(
  text: string,
  requests: Request[],
  circumstances: Circumstances,
): Reading<Request> | undefined {
  const own = text.replace(QUOTED_INSTRUCTIONS, '').trim();
  const named = requests.filter(({ code }) => own.toUpperCase().includes(code));
  const [, word = '', code, rest = ''] = DECISION.exec(own) ?? [];
  const request = named.find((candidate) => candidate.code === code?.toUpperCase());

  if (request) {
    const approved = APPROVES.test(word);
    const unquoted = own.replace(QUOTED_LINE, '');
    const namesAnother = named.some((other) => other !== request && unquoted.toUpperCase().includes(other.code));
    const contradicts = [...unquoted.matchAll(DECISION_ANYWHERE)].some(
      ([, other = '']) => APPROVES.test(other) !== approved,
    );
    const comment = excerpt(rest.replace(new RegExp(`^${GAP}+`, 'u'), ''), 500);
    return namesAnother || contradicts || comment.startsWith('?') ? HOW_TO : { request, approved, comment };
  }
  if (named.length > 0) return HOW_TO;
  // Two short words can have the shape of a code, and "no" can begin anything.
  if (code && !/^(?:yes|no)$/i.test(word) && /[\dA-Z]/.test(code.slice(1))) return NOT_WAITING;
  return readWithoutCode(own, requests, circumstances);
}

/** Without its code, a request is decided only by one word, in answer to it as the last thing that was said. */
function readWithoutCode<Request extends { code: string }>(
  text: string,
  requests: Request[],
  { needsCode, lastSaid, midConversation }: Circumstances,
): Reading<Request> | undefined {
  const [, word, rest = ''] = BARE_WORD.exec(text) ?? [];
  if (!word || requests.length === 0) return undefined;
  const request = requests.find(({ code }) => lastSaid.includes(code));
  const alone = !/[\p{L}\p{N}?]/u.test(rest);

  // The request's own two words are taken for an attempt. The others are common, and must leave no doubt.
  const isAttempt = /^(?:approve|reject)/i.test(word)
    ? request !== undefined || (alone && !midConversation)
    : request !== undefined && alone && !midConversation;
  if (!isAttempt) return undefined;
  if (!request || !alone || needsCode || requests.length > 1) return HOW_TO;
  return { request, approved: APPROVES.test(word), comment: '' };
}
