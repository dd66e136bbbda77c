import { excerpt } from '../../text/clip.ts';
import { APPROVAL_CODE } from './tokens.ts';

const YES = /^(?:approved?|yes)$/i;
const DECISION = /^[^\p{L}>]{0,4}(?:I )?(approved?|reject(?:ed)?|deny|denied|declined?|yes|no)\b(.*)$/gimu;

/** The request's own instructions, as they come back in a quoted reply. */
const QUOTED_INSTRUCTIONS = /To decide, reply[\s\S]{0,120}?comment after it\./g;

export type Reading<Request> =
  | { request: Request; approved: boolean; comment: string }
  /** It was meant as a decision, and does not count as one. This is what to tell the person. */
  | { advice: string };

export function mayBeDecision(text: string): boolean {
  return text.search(DECISION) !== -1 || text.search(APPROVAL_CODE) !== -1;
}

interface Circumstances {
  /** The sender could be forged, so only a request's code proves that this is its approver. */
  needsCode: boolean;
  /** The last thing that the assistant said to them. */
  lastSaid: string;
}

/** Reads a message from someone whom requests are waiting on. No model is involved. Undefined: it is about something else. */
export function readDecision<Request extends { code: string }>(
  text: string,
  requests: Request[],
  { needsCode, lastSaid }: Circumstances,
): Reading<Request> | undefined {
  const own = text.replace(QUOTED_INSTRUCTIONS, '');
  const decisions = [...own.matchAll(DECISION)].map(([, word = '', rest = '']) => ({
    word,
    rest,
    approved: YES.test(word),
  }));
  const codes = [...new Set(own.toUpperCase().match(APPROVAL_CODE))];
  const named = requests.filter(({ code }) => codes.includes(code));
  const [decision] = decisions.filter(({ rest }) => rest.search(APPROVAL_CODE) !== -1).concat(decisions);
  const howTo = {
    advice:
      'Nothing was decided. Reply "approve" or "reject", followed by the code in the request, one request a message.',
  };

  if (!decision) return named.length > 0 ? howTo : undefined;
  const isYesOrNo = /^(yes|no)$/i.test(decision.word);
  let request = named[0];
  if (!request) {
    if (codes.length > 0 && !isYesOrNo)
      return {
        advice: 'No request with that code is waiting for you. It may have been decided, or have run out of time.',
      };
    // Without a code, a message counts only as the plain answer to a request that was the last thing said.
    const justAsked = requests.find(({ code }) => lastSaid.includes(code));
    if (requests.length === 0 || (isYesOrNo && !justAsked)) return undefined;
    if (needsCode || requests.length > 1 || /[\p{L}\p{N}?]/u.test(decision.rest)) return howTo;
    request = requests[0];
  }
  const contradicts = decisions.some(
    ({ approved, word }) => approved !== decision.approved && !/^(yes|no)$/i.test(word),
  );
  if (!request || named.length > 1 || contradicts) return howTo;
  return {
    request,
    approved: decision.approved,
    comment: excerpt(decision.rest.replace(APPROVAL_CODE, '').replace(/^[\s"”'*_`.,:;!-]+/, ''), 500),
  };
}
