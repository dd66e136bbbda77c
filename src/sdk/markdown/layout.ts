import type { Code, Image, Link, List, Nodes, RootContent } from 'mdast';
import type { MarkdownDialect } from './dialect.ts';
import { alignedTable, labelOf, plainText } from './plain-text.ts';

/** A stretch of the text with markup around it. */
export interface Span {
  start: number;
  end: number;
  write(content: string): string;
  /** The spans inside it. Left out: `write` takes raw text, and escapes it itself. */
  children?: Span[];
}

/** A document as bare text with its markup held beside it, so that no cut can fall inside an escape or a marker. */
export interface Layout {
  text: string;
  spans: Span[];
  /** The links and code that fit in one message, and so are never cut. */
  unbroken: Span[];
}

type Style = 'strong' | 'emphasis' | 'strikethrough' | 'quote';

/** What surrounds the node that is being laid out. */
interface Place {
  spans: Span[];
  styles: readonly Style[];
  indent: string;
}

const LINKABLE = /^(https?:\/\/|mailto:|tel:)\S/i;
const LANGUAGE = /^[\w+#.-]{0,20}$/;
const INDENT = '    ';

export function layOut(blocks: RootContent[], dialect: MarkdownDialect, fits: (rendered: string) => boolean): Layout {
  const layout: Layout = { text: '', spans: [], unbroken: [] };

  function add(text: string): void {
    layout.text += text;
  }

  function addNode(node: Nodes, place: Place): void {
    switch (node.type) {
      case 'paragraph':
        addAll(node.children, '', place);
        break;
      case 'strong':
      case 'emphasis':
        addStyled(node.type, node.children, place);
        break;
      case 'delete':
        addStyled('strikethrough', node.children, place);
        break;
      case 'heading':
        addStyled('strong', node.children, place, (inner) => dialect.heading?.(inner, node.depth) ?? inner);
        break;
      case 'blockquote':
        addQuote(node.children, place);
        break;
      case 'list':
        addList(node, place);
        break;
      case 'link':
      case 'image':
        addLink(node, place);
        break;
      case 'inlineCode':
        addVerbatim(node.value, place, dialect.code);
        break;
      case 'code':
        addCode(node, place);
        break;
      case 'table':
        addCode({ type: 'code', value: alignedTable(node) }, place);
        break;
      case 'thematicBreak':
        add(dialect.rule ?? '———');
        break;
      case 'footnoteDefinition':
        add(`[${node.label}] `);
        addAll(node.children, '\n', place);
        break;
      default:
        add(plainText(node));
    }
  }

  function addAll(nodes: Nodes[], gap: string, place: Place): void {
    for (const [index, node] of nodes.entries()) {
      if (index > 0) add(gap);
      addNode(node, place);
    }
  }

  function addStyled(style: Style, nodes: Nodes[], place: Place, write = dialect[style]): void {
    if (place.styles.includes(style) || !write) {
      addAll(nodes, '', place);
      return;
    }
    const start = layout.text.length;
    const children: Span[] = [];
    addAll(nodes, '', { ...place, spans: children, styles: [...place.styles, style] });
    place.spans.push({ start, end: layout.text.length, write, children });
  }

  /** Code stays outside the quote, since a platform that marks each quoted line would mark the code's lines too. */
  function addQuote(nodes: Nodes[], place: Place): void {
    for (const [index, node] of nodes.entries()) {
      if (index > 0) add('\n\n');
      if (isFenced(node)) addNode(node, place);
      else addStyled('quote', [node], place);
    }
  }

  function addList(list: List, place: Place): void {
    const inside = { ...place, indent: place.indent + INDENT };
    for (const [index, item] of list.children.entries()) {
      if (index > 0) add(list.spread ? '\n\n' : '\n');
      add(place.indent + (list.ordered ? `${(list.start ?? 1) + index}. ` : (dialect.bullet ?? '• ')));
      if (typeof item.checked === 'boolean') add(item.checked ? '☑ ' : '☐ ');
      for (const [position, node] of item.children.entries()) {
        if (isFenced(node) || node.type === 'list') add('\n');
        else if (position > 0) add(`\n${inside.indent}`);
        addNode(node, inside);
      }
    }
  }

  function addLink(node: Link | Image, place: Place): void {
    const label = labelOf(node).replaceAll('\n', ' ').trim() || node.url;
    const token = LINKABLE.test(node.url) ? dialect.link?.(node.url, label) : undefined;
    if (token !== undefined && fits(token)) addVerbatim(label, place, () => token);
    else add(plainText(node));
  }

  /** Whatever follows the opening fence that is not a language's name becomes the code's first line. */
  function addCode(code: Code, place: Place): void {
    const info = [code.lang, code.meta].filter(Boolean).join(' ');
    const [language, text] = LANGUAGE.test(info) && code.value ? [info, code.value] : ['', `${info}\n${code.value}`];
    const { codeBlock } = dialect;
    addVerbatim(text.replace(/^\n+/, '').trimEnd(), place, codeBlock && ((lines) => codeBlock(lines, language)));
  }

  function addVerbatim(text: string, place: Place, write: Span['write'] | undefined): void {
    const start = layout.text.length;
    add(text);
    if (!write || !text.trim()) return;
    const span = { start, end: layout.text.length, write };
    place.spans.push(span);
    if (fits(write(text))) layout.unbroken.push(span);
  }

  addAll(blocks, '\n\n', { spans: layout.spans, styles: [], indent: '' });
  return layout;
}

function isFenced(node: Nodes): boolean {
  return node.type === 'code' || node.type === 'table';
}
