import { readdirSync, readFileSync } from 'node:fs';
import type { Nodes } from 'mdast';
import { fromMarkdown } from 'mdast-util-from-markdown';
import { gfmFromMarkdown } from 'mdast-util-gfm';
import { gfm } from 'micromark-extension-gfm';
import { ROOT } from '../processes.ts';

export const descendants = (node: Nodes): Nodes[] => [
  node,
  ...('children' in node ? node.children.flatMap(descendants) : []),
];

const inDocs = readdirSync(`${ROOT}docs`, { recursive: true, encoding: 'utf8' }).map((name) => `docs/${name}`);

/** Every page of the manual, by its path from the root, with all of its Markdown nodes. */
export const PAGES = [...readdirSync(ROOT), ...inDocs]
  .filter((path) => path.endsWith('.md'))
  .map((path) => {
    const text = readFileSync(ROOT + path, 'utf8');
    return {
      path,
      nodes: descendants(fromMarkdown(text, { extensions: [gfm()], mdastExtensions: [gfmFromMarkdown()] })),
    };
  });

export const CODE_BLOCKS = PAGES.flatMap(({ path, nodes }) =>
  nodes.flatMap((node) =>
    node.type === 'code' ? [{ page: path, line: node.position?.start.line, lang: node.lang, text: node.value }] : [],
  ),
);
