import { type Document, type LineCounter, parseDocument, visit } from 'yaml';

/** A YAML text as a tree, the way that every file of ours is read. Its faults are in `errors`. */
export function documentOf(text: string, lineCounter?: LineCounter): Document {
  // At the level "silent", a second document would be dropped without an error.
  const document: Document = parseDocument(text, { lineCounter, merge: true, prettyErrors: false, logLevel: 'error' });
  if (document.errors.length === 0) keepDigitsAsTyped(document);
  return document;
}

/** A number that would not print as it was typed (+15550100, 007, twenty digits) stays text. Schemas make numbers of text. */
function keepDigitsAsTyped(document: Document): void {
  visit(document, {
    Scalar(_, scalar) {
      if (typeof scalar.value === 'number' && String(scalar.value) !== scalar.source) scalar.value = scalar.source;
    },
  });
}
