/** For chat markup, in which a style ends with its line and its markers must touch the words. */
export function style(opening: string, closing = opening): (inner: string) => string {
  return (inner) => inner.replace(/\S(?:.*\S)?/g, (line) => opening + line + closing);
}
