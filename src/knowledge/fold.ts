const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}ー]{2,}/gu;
/** Whole words only, and no part of an address or a code. */
const HYPHENATED = /(?<![\p{L}\p{N}@._-])(\p{L}+)[-\u2010](\p{L}+)(?![\p{L}\p{N}@_-]|\.\p{L})/gu;

/** Text as it is indexed and searched for: without accents or ligatures, and with scripts that have no spaces in pairs. */
export function fold(text: string): string {
  const plain = text
    .normalize('NFKD')
    .replace(/(?<=\p{sc=Latin})\p{M}+|\u00ad/gu, '')
    .normalize('NFC');
  // Postgres would take "and/or" for a path, and "<b>" for a tag.
  const spaced = plain.replace(/[/<>]/g, ' ');
  // "Wi-Fi" is also written "wifi" and "wi fi".
  return spaced.replace(HYPHENATED, '$1$2 $1 $2').replace(UNSPACED, inPairs);
}

function inPairs(run: string): string {
  const characters = [...run];
  return ` ${characters
    .slice(1)
    .map((character, index) => characters[index] + character)
    .join(' ')} `;
}
