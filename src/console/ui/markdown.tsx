import type { Nodes, Parents, Table } from 'mdast';
import { createElement, Fragment, memo, type ReactNode } from 'react';
import { parse } from '../../sdk/markdown/parse.ts';

const SAFE_URL = /^(https?:\/\/|mailto:)/i;

/** Text from a model, a person or a plugin. It becomes elements of our choosing, never HTML, and loads nothing. */
export const Markdown = memo(({ text }: { text: string }) => (
  <div className="markdown">{render({ type: 'root', children: parse(text) })}</div>
));

const within = (tag: string | typeof Fragment, { children }: Parents, props?: object) =>
  createElement(tag, props, ...children.map(render));

function render(node: Nodes): ReactNode {
  switch (node.type) {
    case 'paragraph':
      return within('p', node);
    // A message's headings are no part of the page's outline.
    case 'heading':
      return <p>{within('strong', node)}</p>;
    case 'strong':
    case 'blockquote':
      return within(node.type, node);
    case 'emphasis':
      return within('em', node);
    case 'delete':
      return within('del', node);
    case 'list':
      return node.ordered ? within('ol', node, { start: node.start }) : within('ul', node);
    case 'listItem':
      return within('li', node, typeof node.checked === 'boolean' ? tickBox(node.checked) : undefined);
    case 'inlineCode':
      return <code>{node.value}</code>;
    case 'code':
      return <pre className="code-block">{node.value}</pre>;
    case 'link':
      return link(node.url, within(Fragment, node));
    case 'image':
      return link(node.url, node.alt || node.url);
    case 'imageReference':
      return node.alt;
    case 'definition':
      return <p>{link(node.url, `[${node.label}]: ${node.url}`)}</p>;
    case 'table':
      return table(node);
    case 'break':
      return <br />;
    case 'thematicBreak':
      return <hr />;
    default:
      if ('children' in node) return within(Fragment, node);
      return 'value' in node ? node.value : null;
  }
}

const tickBox = (checked: boolean) => ({ style: { listStyleType: checked ? '"☑ "' : '"☐ "' } });

function link(url: string, label: ReactNode): ReactNode {
  if (!SAFE_URL.test(url)) return label;
  return (
    <a href={url} title={url} target="_blank" rel="noopener noreferrer">
      {label}
    </a>
  );
}

function table({ children }: Table): ReactNode {
  const rows = children.map((row, index) =>
    createElement('tr', null, ...row.children.map((cell) => within(index === 0 ? 'th' : 'td', cell))),
  );
  return <table>{createElement('tbody', null, ...rows)}</table>;
}
