import type { Form, Mention } from './form.ts';
import { spanOf } from './spans.ts';

// Anything with an @ in it is an attempt at an address. A word that begins with one is a chat mention.
const EMAIL_ATTEMPT =
  /(?<![\p{L}\p{N}._%+-])[\p{L}\p{N}][\p{L}\p{N}._%+'-]{0,63}@(?:[\p{L}\p{N}@.-]{0,254}[\p{L}\p{N}])?/gu;
const EMAIL = /^[^@]*[^@.]@(?:[\p{L}\p{N}][\p{L}\p{N}-]*\.)+\p{L}{2,}$/u;

/** As it is said on the phone: "ada dot king at example dot org". */
const SPOKEN_EMAIL = /(?<![\w@.-])[\w.-]{1,64}(?: dot [\w-]{1,64}){0,3} at [\w-]{1,63}(?: dot [\w-]{1,63}){1,4}/gi;

export function findEmails(text: string, form: Form): Mention[] {
  const spoken = form.asked?.type === 'email' && !text.includes('@');
  return [...text.matchAll(spoken ? SPOKEN_EMAIL : EMAIL_ATTEMPT)].map((match) => {
    const words = match[0].replace(/ dot /gi, '.').replace(/ at /i, '@');
    const outcome =
      EMAIL.test(words) && !words.includes('..')
        ? { value: words }
        : { problem: `"${words}" isn't a complete email address, such as name@example.com.` };
    return { ...spanOf(match), read: () => outcome };
  });
}

const PHONE_ATTEMPT = /(?<![\w$€£#+/-]|\d[.,])\+?\(?\d(?:(?:[ .-]|\)[ -]?| ?\()?\d){2,24}(?![\w:]|,\d)/g;
const PHONE_DIGITS = { min: 7, max: 15 };

export function findPhones(text: string, form: Form): Mention[] {
  const asked = form.asked?.type;
  const wanted = form.fields.some((field) => field.type === 'phone');
  return [...text.matchAll(PHONE_ATTEMPT)].flatMap((match): Mention[] => {
    const [words] = match;
    const digits = words.replace(/\D/g, '');
    const named = /\b(?:phone|mobile|cell|tel|call)\b[a-z :]{0,15}$/i.test(
      text.slice(Math.max(0, match.index - 30), match.index),
    );
    const dialled =
      /^[+(0]|[ -]|\..*\./.test(words) || (wanted && asked !== 'number' && (named || digits.length >= 10));
    if (asked !== 'phone' && !(dialled && digits.length >= PHONE_DIGITS.min)) return [];
    const fault = digits.length < PHONE_DIGITS.min ? 'few' : digits.length > PHONE_DIGITS.max ? 'many' : undefined;
    const outcome = fault
      ? { problem: `"${words}" has too ${fault} digits for a phone number.` }
      : { value: words.startsWith('+') ? `+${words.replace('(0)', '').replace(/\D/g, '')}` : digits };
    return [{ ...spanOf(match), read: () => outcome }];
  });
}
