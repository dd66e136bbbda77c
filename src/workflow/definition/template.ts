import { SwitchboardError } from '../../sdk/errors.ts';
import { isRecord, type Json } from '../../sdk/json.ts';
import { evaluate, type Scope } from './expression.ts';
import { isOneCallOf } from './expression-names.ts';

type Piece = { literal: string } | { expression: string };

/** How the two kinds of piece are written in the place where the text is going. */
export interface Encoding {
  literal?(text: string): string;
  value?(text: string, expression: string): string;
}

/** Splits text at its `{{ expression }}`s. Braces and quotes inside an expression belong to it. */
export function parseTemplate(template: string): Piece[] {
  const pieces: Piece[] = [];
  let rest = template;
  for (let open = rest.indexOf('{{'); open !== -1; open = rest.indexOf('{{')) {
    const close = closingBraces(rest, open + 2);
    pieces.push({ literal: rest.slice(0, open) }, { expression: rest.slice(open + 2, close) });
    rest = rest.slice(close + 2);
  }
  return [...pieces, { literal: rest }].filter((piece) => !('literal' in piece) || piece.literal);
}

function closingBraces(text: string, from: number): number {
  let depth = 0;
  let quote: string | undefined;
  for (let index = from; index < text.length; index++) {
    const character = text[index];
    if (quote && character === '\\') index++;
    else if (quote) quote = character === quote ? undefined : quote;
    else if (character === '"' || character === "'" || character === '`') quote = character;
    else if (depth === 0 && text.startsWith('}}', index)) return index;
    else if (character === '{') depth++;
    else if (character === '}') depth--;
  }
  throw new SwitchboardError('bad_expression', 'A "{{" is never closed by "}}"');
}

export function asText(value: Json | undefined): string {
  if (value === undefined || value === null) return '';
  if (Array.isArray(value)) return value.map(asText).join(', ');
  if (typeof value === 'number') return String(Number(value.toPrecision(15)));
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

/** Fills a template in one pass, so that braces in a value are only ever text. */
export async function renderText(template: string, scope: Scope, encoding: Encoding = {}): Promise<string> {
  let rendered = '';
  for (const piece of parseTemplate(template)) {
    if ('literal' in piece) {
      rendered += encoding.literal?.(piece.literal) ?? piece.literal;
    } else {
      const value = asText(await evaluate(piece.expression, scope));
      rendered += encoding.value?.(value, piece.expression) ?? value;
    }
  }
  return rendered;
}

/** A message. Values cannot add formatting or links to it, unless the author asks with `$markdown(…)`. */
export function renderMarkdown(template: string, scope: Scope): Promise<string> {
  return renderText(template, scope, {
    value: (text, expression) => (isOneCallOf('markdown', expression) ? text : escapeMarkdown(text)),
  });
}

/** A backslash in a bare address would become part of it. */
const BARE_URL = /(?<![^\s(])https?:\/\/[a-z\d.:-]+\/[\w.~/?#=&%:+@-]*[a-z\d/](?!\S)/;
/** Only what could act as markup, so that an address like a_b@example.com still reads well as plain text. */
const MARKUP = [
  /[*`~]/,
  /\\(?=[^\p{L}\p{N}\s]|$)/u,
  /\](?=[([:])|<(?=[a-z/!])/,
  /(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/u,
  /(?<=^ {0,3})(?:[#>]|[-=](?=[-= ]*$))/,
];
const TO_ESCAPE = new RegExp([`(${BARE_URL.source})`, ...MARKUP.map(({ source }) => source)].join('|'), 'gimu');

const escapeMarkdown = (text: string) => text.replace(TO_ESCAPE, (found, url?: string) => url ?? `\\${found}`);

/** Fills every string in a structure. A string that is one whole expression keeps the type of its result. */
export async function renderJson(template: Json, scope: Scope, encoding: Encoding = {}): Promise<Json> {
  if (Array.isArray(template)) return Promise.all(template.map((item) => renderJson(item, scope, encoding)));
  if (isRecord(template)) {
    const entries = Object.entries(template).map(async ([key, item]) => [key, await renderJson(item, scope, encoding)]);
    return Object.fromEntries(await Promise.all(entries));
  }
  if (typeof template !== 'string') return template;
  const [only, ...more] = parseTemplate(template);
  if (only && 'expression' in only && more.length === 0) return (await evaluate(only.expression, scope)) ?? null;
  return renderText(template, scope, encoding);
}
