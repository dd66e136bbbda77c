import type { Intent } from 'switchboard/sdk';
import { findPhrase, type PhraseMatch } from './phrases.ts';
import { seeksInformation, sentencesOf, surroundings } from './sentences.ts';
import { mask, textAt } from './spans.ts';
import { contentWordsOf, isNegation, wordSet, wordsOf } from './words.ts';

export interface Trigger extends PhraseMatch {
  intent: string;
}

const WANTING = wordSet('want wanna need needing looking asking interested take taking going after any more longer');
const UNDOING =
  /\b(?:cancel|stop|forget(?: about)?|instead of|rather than|never ?mind|thanks for|thank you for) (?:(?:my|the|this|that|an?) )?$/i;
const ABOUT_RULES =
  /\b(?:polic(?:y|ies)|rules?|allowance|entitle\w*|balance|limits?|guidelines?|means?|explain|tell me about|question about|info(?:rmation)? (?:on|about))\b/i;
const ASKS_FOR_ACTION =
  /\b(?:how (?:do|can|should) (?:i|we)|how to|where (?:do|can) (?:i|we)|do you have|is there an?|status|(?:where|when)\b.{0,20}\bmy|(?:has|is|did|happened to) my)\b/i;

/** A question that names something like AB-1042 asks for it to be looked up. */
const CODE = /\b[a-z]{1,5}-?\d{3,}\b|#\d{3,}/i;

/** The triggers that a message means, best first. */
export function findTriggers(text: string, intents: readonly Intent[]): Trigger[] {
  return sentencesOf(text)
    .flatMap((span) => {
      const sentence = textAt(text, span);
      const words = wordsOf(sentence);
      return intents.flatMap(({ id, examples }) =>
        examples
          .flatMap((example) => findPhrase(words, example).map((match) => ({ example, match })))
          .filter(
            ({ example, match }) => !isRefused(sentence, match, example) && !isOnlyCurious(sentence, match, example),
          )
          .map(({ match }) => ({
            intent: id,
            score: match.score,
            start: span.start + match.start,
            end: span.start + match.end,
          })),
      );
    })
    .sort(
      (a, b) => b.score - a.score || Number(isRequested(text, b)) - Number(isRequested(text, a)) || a.start - b.start,
    );
}

/** "I don't want X" refuses X. "I didn't get my X" and "I can't use X" are reasons to start it. */
function isRefused(sentence: string, match: PhraseMatch, example: string): boolean {
  const { before, after } = surroundings(sentence, match);
  if (UNDOING.test(before) || /^ (?:is )?(?:not|isn't|no longer) (?:needed|wanted|necessary)/i.test(after)) return true;
  if (wordsOf(example).some(isNegation)) return false;
  const words = wordsOf(before);
  const at = words.findLastIndex(isNegation);
  const negation = words[at];
  if (!negation) return false;
  const between = before.slice(negation.end);
  // People leave the comma out of "no, I need X".
  if (/\b(?:i|we|just)\b/i.test(between)) return false;
  const [next, ...rest] = words.slice(at + 1);
  if (next && (WANTING.has(next.text) || /^ (?:really|actually|be) (?:want|need|tak)/i.test(between))) {
    return rest.length <= 5;
  }
  return (
    contentWordsOf(between).length === 0 &&
    !/\b(?:have|had)\b/i.test(between) &&
    !/^(?:have|has|did|does|is|was)n/.test(negation.text)
  );
}

function isOnlyCurious(sentence: string, match: PhraseMatch, example: string): boolean {
  if (seeksInformation(example) || ABOUT_RULES.test(example)) return false;
  const around = mask(sentence, [match]);
  if (
    ABOUT_RULES.test(around) &&
    (seeksInformation(sentence) ||
      !isRequested(sentence, match) ||
      ABOUT_RULES.test(sentence.slice(match.end, match.end + 12)))
  ) {
    return true;
  }
  return seeksInformation(sentence) && !ASKS_FOR_ACTION.test(sentence) && !CODE.test(around);
}

const REQUEST =
  /\b(?:want|wanna|need|like|(?:can|could|may) (?:i|we|you)|let's|let me|help me|please|switch to|start|where(?:'s| is))\b(?: to)?(?: (?:ask|apply|put in) for| help with)?/gi;

/** Whether the trigger is the thing asked for, as in "I need to book X", and not a detail, as in "I need it for X". */
export function isRequested(text: string, match: PhraseMatch): boolean {
  const { before } = surroundings(text, match);
  const request = [...before.matchAll(REQUEST)].at(-1);
  if (!request) return false;
  const between = before.slice(request.index + request[0].length);
  return (
    contentWordsOf(between).length <= 2 &&
    !/\b(?:for|because|before|after|during|while|in|at|by|from|with)\b/i.test(between)
  );
}
