import type { FieldBrief } from 'switchboard/sdk';
import { isIdentifier, isName, isOwnName, isReason } from './field-traits.ts';
import { sentencesOf } from './sentences.ts';
import { type Span, TAKEN } from './spans.ts';

const PLEASANTRY = /^(?:(?:hi|hello|hey|sure|ok|okay|yes|yeah|well|oh|um|sorry|actually)[,!.] {1,3}){0,3}/i;
const NAME_LEAD =
  /^(?:(?:hi|hello|hey) )?(?:it's|its|it is|i'm|im|i am|this is|that's|that would be|(?:you can )?call me|(?:put it )?under|for|(?:(?:my|his|her|their|the) )?name(?:'s| is)) /i;
const REASON_LEAD = /^(?:it's |it is )?(?:because(?: of)?|cos|due to) /i;
const SHORT_LEAD =
  /^(?:[Ii]t(?:'s| is)|[Tt]hat(?:'s| would be)|[Ww]e(?:'re| are)|[Ii] (?:work|live) (?:at|for|in)|[Ii]'m (?:with|from|at|in)) (?=[\p{Lu}\d])/u;
const NAME_END = new RegExp(
  `[;!(${TAKEN}]|,(?! (?:jr|sr|inc|ltd|llc)\\b)| - | (?:and (?:i|my|the|we|it)|but|here|thanks|please)\\b`,
  'i',
);

/** Takes off what people put around a value: "sure, it's … thanks." */
export function trimToValue(text: string, span: Span, field: FieldBrief): Span {
  const lead = isName(field) || isIdentifier(field) ? NAME_LEAD : isReason(field) ? REASON_LEAD : SHORT_LEAD;
  let { start, end } = span;
  for (const pattern of [PLEASANTRY, lead]) start += pattern.exec(text.slice(start, end))?.[0].length ?? 0;
  if (isName(field)) {
    const name = text.slice(start, end);
    const stop = NAME_END.exec(name)?.index ?? name.length;
    // After a capitalised name, the first linking word begins something else: "Ada King from Sales".
    const link = isOwnName(field)
      ? /(?<=\p{Lu}\S{0,30}) (?:and|from|at|with|in|on|for|my|i)\b/u.exec(name)?.index
      : undefined;
    end = start + Math.min(stop, link ?? stop, sentencesOf(name)[0]?.end ?? stop);
  }
  while (end > start && /[\s,;]/.test(text.charAt(end - 1))) end -= 1;
  const value = text.slice(start, end);
  if (/^[^.!?]*[.!]$/.test(value)) end -= 1;
  return /^["“][^"“”]+["”]$/.test(text.slice(start, end)) ? { start: start + 1, end: end - 1 } : { start, end };
}
