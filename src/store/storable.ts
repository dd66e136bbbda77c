/** Postgres refuses NUL, and model APIs refuse half a surrogate pair. Both become the replacement character. */
export const storable = (text: string): string => text.replaceAll('\0', '\uFFFD').toWellFormed();

export function json(value: unknown): string {
  // JSON spells out exactly those two as escapes. An escaped backslash is matched first, so that what follows it is let be.
  return JSON.stringify(value).replace(/\\\\|\\u(?:0000|d[89a-f][0-9a-f]{2})/g, (found) =>
    found === '\\\\' ? found : '\uFFFD',
  );
}
