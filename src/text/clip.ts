/** Text of at most about `maxLength` characters. What is cut comes out of the middle, and the cut is marked. */
export function clip(text: string, maxLength: number): string {
  if (text.length <= maxLength) return text;
  const head = text.slice(0, Math.ceil(maxLength * 0.8));
  const tail = text.slice(text.length - Math.floor(maxLength * 0.2));
  return `${head}\n[… ${text.length - head.length - tail.length} characters left out …]\n${tail}`.toWellFormed();
}

/** The start of a text on one line, without control characters: safe for a terminal or a table. */
export function excerpt(text: string, maxLength: number): string {
  const line = text
    .slice(0, maxLength * 4)
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
  return (line.length > maxLength ? `${line.slice(0, maxLength - 1)}…` : line).toWellFormed();
}

/** Text that cannot steer a terminal. Line breaks and tabs stay. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, '');
