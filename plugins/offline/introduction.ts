import type { TurnContext } from 'switchboard/sdk';
import { asSentence } from './questions.ts';
import { isSignOff, opensWithGreeting, plainPunctuation, readable } from './sentences.ts';

/** The answer when no run is under way: what this is, and what it can do. */
export function introduce(
  said: readonly string[],
  offers: TurnContext['offers'] = [],
  standingIn = false,
  canSearch = false,
): string {
  const message = plainPunctuation(readable(said.join('\n')));
  if (isSignOff(message)) {
    const thanked = /\b(?:thank|thx|ty\b|cheers)/i.test(message) && !/^\W*no\b/i.test(message);
    return `${thanked ? "You're welcome!" : 'All right.'} Write again whenever you need something.`;
  }
  const onDocuments = canSearch ? ', and answer questions only by quoting my documents' : ' or answer questions';
  const nature = standingIn
    ? `The usual model is unavailable, so only forms${canSearch ? ' and searching my documents' : ''} work for now.`
    : `I'm a rule-based form filler, not a language model, so I can't chat${onDocuments}.`;
  const menu = offers.map(({ name, description, example }) => {
    const about = description ? `: ${asSentence(description.trim())}` : '.';
    return `- **${name}**${about} Say "${example ?? name}".`;
  });
  return [
    opensWithGreeting(message) ? `Hello! ${nature}` : nature,
    ...(menu.length > 0 ? ['I can help with:', menu.join('\n')] : ['No forms are set up for me.']),
    standingIn ? 'For anything else, please try again later.' : 'For anything else, an admin can add a model key.',
  ].join('\n\n');
}
