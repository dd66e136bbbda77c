import { diffArrays } from 'diff';
import type { Document, ToStringOptions } from 'yaml';
import { documentOf } from './document.ts';

/** Some lines as they were typed, and how many lines the printer makes of them. */
interface Piece {
  typed: string[];
  printed: number;
}

/**
 * Prints an edited document with the layout of the text that it came from. Printing alone would respace every line, so
 * only what differs between a print from before the edit and one from after it is carried over.
 */
export function printLike(original: string, edited: Document): string {
  const style = styleOf(original);
  const linesOf = (document: Document) => rejoinComments(print(document, style), original).split('\n');
  const [before, after] = [linesOf(documentOf(original)), linesOf(edited)];
  const merged = carryOver(piecesOf(original.split('\n'), before), before, after).join('\n');
  const plain = edited.toString(style);

  const meaningOf = (text: string) => {
    const document = documentOf(text);
    return document.errors.length === 0 && JSON.stringify(document.toJS());
  };
  return meaningOf(merged) === meaningOf(plain) ? merged : plain;
}

/** Lists are written `[a, b]` but mappings `{ a: b }`, and the printer has one setting for both. */
function print(document: Document, style: ToStringOptions): string {
  const padded = document.toString({ ...style, flowCollectionPadding: true });
  const tight = document.toString({ ...style, flowCollectionPadding: false });
  let result = '';
  let next = 0;
  for (let index = 0; index < padded.length; index++) {
    const isPadding = padded[index] !== tight[next];
    if (!isPadding) next++;
    if (!isPadding || padded[index - 1] === '{' || padded[index + 1] === '}') result += padded[index];
  }
  return next === tight.length ? result : tight;
}

function styleOf(text: string): ToStringOptions {
  const indent = /^[^\s#].*:\s*(?:#.*)?\n(?:[ \t]*(?:#.*)?\n)*( +)[^\s#-]/m.exec(text)?.[1]?.length ?? 2;
  return { indent, indentSeq: !/^( *)[^\s#-].*:\n\1- /m.test(text), lineWidth: 0 };
}

/** The printer moves a comment that follows a key to the line below. */
function rejoinComments(printed: string, original: string): string {
  const typed = new Set(original.split('\n').map(bare));
  return printed.replace(/^(.*:)\n +(#.*)$/gm, (lines, key, comment) =>
    typed.has(bare(key + comment)) ? `${key} ${comment}` : lines,
  );
}

const bare = (line: string) => line.replace(/[ "']+/g, '');

/** By the printed line at which each begins. */
function piecesOf(typed: string[], printed: string[]): Map<number, Piece> {
  const pieces = new Map<number, Piece>();
  let [inTyped, inPrinted] = [0, 0];
  let differing: Piece | undefined;
  const open = (piece: Piece) => {
    // Lines that the printer drops, such as a second blank one, go with the line below them.
    piece.typed.unshift(...(pieces.get(inPrinted)?.typed ?? []));
    pieces.set(inPrinted, piece);
    return piece;
  };
  for (const { added, removed, count } of diffArrays(typed.map(bare), printed.map(bare))) {
    for (let line = 0; line < count; line++) {
      const isShared = !added && !removed;
      const piece = (isShared ? undefined : differing) ?? open({ typed: [], printed: 0 });
      differing = isShared ? undefined : piece;
      if (!added) piece.typed.push(typed[inTyped++] ?? '');
      if (removed) continue;
      piece.printed += 1;
      inPrinted += 1;
    }
  }
  return pieces;
}

/** The lines of `after`, with each piece that the edit has left whole as it was typed. */
function carryOver(pieces: Map<number, Piece>, before: string[], after: string[]): string[] {
  const lines: string[] = [];
  let at = 0;
  for (const { added, removed, value } of diffArrays(before, after)) {
    if (added) lines.push(...value);
    else if (removed) at += value.length;
    else {
      for (const end = at + value.length; at < end; ) {
        const piece = pieces.get(at);
        const isWhole = piece && at + piece.printed <= end;
        lines.push(...(isWhole ? piece.typed : before.slice(at, at + 1)));
        at += isWhole ? piece.printed : 1;
      }
    }
  }
  return lines;
}
