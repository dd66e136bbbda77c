import type { FieldBrief } from 'switchboard/sdk';
import { isConsent } from './field-traits.ts';
import { type Finding, type Form, isFilled } from './form.ts';
import { clausesOf, isQuestion, soundsLikeCorrection } from './sentences.ts';
import { type Span, textAt } from './spans.ts';
import { contentWordsOf, isNegation, spell, wordSet, wordsOf } from './words.ts';

const LEAD = /^\W{0,9}(?:(?:oh|um+|hmm+|well|actually|sorry|thanks|thank you)\b\W{1,3}){0,3}/i;
const UNSURE =
  /\b(?:not sure|unsure|no idea|don'?t (?:know|understand|get|remember)|dunno|maybe|perhaps|depends|yes and no|hang on|hold on|let me)\b/i;
const NO =
  /^(?:(?:ok|okay|yeah),? no|no+(?! (?:problem|worries))|nope|nah|n(?!\/)|false|negative|never|wrong|incorrect|(?:absolutely|definitely|certainly|of course|i'd rather|rather|afraid|i think|i guess) not|not(?! a problem)|(?:please )?(?:don'?t|do not)|(?:i|we|it|that)(?:'m|'s|'re| am| is| are| do| did| have| will| does)? (?:not|wrong|incorrect|disagree|decline|(?:don|didn|haven|won|isn|doesn|can)'?t))\b/i;
const YES =
  /^(?:ye+s+|yeah?|yep|yup|ya|y|aye|sure|ok|okay|alright|all right|correct|right|true|exactly|absolutely|definitely|certainly|of course|indeed|fine|perfect|great|affirmative|confirm(?:ed)?|agreed?|approved?|accept(?:ed)?|go (?:ahead|for it)|please do|do it|why not|no (?:problem|worries)|not a problem|(?:sounds|looks|all) (?:good|right|fine|great|correct)|that(?:'?s| is) (?:right|correct|fine|it)|that works|i (?:agree|accept|confirm|approve|think so|guess so)|(?:please|(?:i|we|it) (?:do|did|am|are|is|have|will|would|does|was))(?= *(?:$|[,.!])))\b/i;

/** The yes or no that a message opens with. */
export function findYesOrNo(text: string): (Span & { value: boolean }) | undefined {
  if (UNSURE.test(text.slice(0, 40))) return undefined;
  const thumb = /^ *(?:(👍|✅|:\+1:|:thumbsup:)|👎|❌|:-1:|:thumbsdown:)/u.exec(text);
  if (thumb) return { start: 0, end: thumb[0].length, value: thumb[1] !== undefined };
  const start = LEAD.exec(text)?.[0].length ?? 0;
  const rest = text.slice(start);
  const no = NO.exec(rest);
  const match = no ?? YES.exec(rest);
  if (!match) return undefined;
  // "Ok, but don't send it" opens like a yes and is none.
  const takenBack = /^\W{0,3}(?:but )?(?:please )?(?:not|don'?t|do not|wait)\b/i.test(rest.slice(match[0].length));
  return !no && takenBack ? undefined : { start, end: start + match[0].length, value: !no };
}

const ABOUT_HAVING = wordSet('needs needed wants wanted requires required require include included flag');
const LACKING = wordSet('lost forgot missing skip non');

/** A bare yes or no counts only for the field that was asked. Any other needs a clause that names it. */
export function findBooleans(text: string, form: Form): Finding[] {
  return form.fields.flatMap((field): Finding[] => {
    if (field.type !== 'boolean') return [];
    const asked = field === form.asked;
    const direct = asked ? findYesOrNo(text) : undefined;
    const answer = direct ?? (isConsent(field) ? undefined : statementAbout(text, field, form));
    if (!answer) return [];
    if (!direct && isFilled(form, field) && form.asked?.type === 'text' && !soundsLikeCorrection(text)) return [];
    return [{ start: answer.start, end: answer.end, field, outcome: { value: answer.value }, cued: !direct }];
  });
}

function statementAbout(text: string, field: FieldBrief, form: Form): (Span & { value: boolean }) | undefined {
  const subject = contentWordsOf(spell(field.key)).filter((word) => !ABOUT_HAVING.has(word.text));
  const title = new Set(wordsOf(form.name).map((word) => word.stem));
  if (subject.every((word) => title.has(word.stem))) return undefined;
  for (const clause of clausesOf(text).toReversed()) {
    const said = textAt(text, clause);
    const words = wordsOf(said);
    const places = subject.map((own) =>
      words.findIndex((word) => word.stem === own.stem || word.text === `${own.text}ly`),
    );
    if (places.includes(-1) || isQuestion(said) || UNSURE.test(said)) continue;
    const near = words.slice(Math.max(0, Math.min(...places) - 4), Math.max(...places) + 3);
    const value = !near.some((word) => isNegation(word) || LACKING.has(word.text) || word.text === 'false');
    // Only the words that carry the answer are claimed, so that the rest of the clause can still be read.
    const first = near.find(isNegation) ?? words[Math.min(...places)];
    const last = words[Math.max(...places)];
    if (!first || !last) continue;
    return {
      start: clause.start + Math.min(first.start, last.start),
      end: clause.start + Math.max(first.end, last.end),
      value,
    };
  }
  return undefined;
}
