import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Nodes } from 'mdast';
import { expect, test } from 'vitest';
import { ROOT } from '../processes.ts';
import { descendants, PAGES } from './pages.ts';

/** As GitHub makes it. */
const anchorOf = (heading: Nodes) =>
  descendants(heading)
    .map((node) => ('value' in node ? node.value : ''))
    .join('')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}_ -]/gu, '')
    .replaceAll(' ', '-');

const anchors = new Map(
  PAGES.map(({ path, nodes }) => [path, nodes.filter(({ type }) => type === 'heading').map(anchorOf)]),
);

const links = PAGES.flatMap(({ path, nodes }) =>
  nodes.flatMap((node) => {
    if (!('url' in node) || URL.canParse(node.url)) return [];
    const [file, anchor] = node.url.split('#');
    return [{ page: path, url: node.url, file: file ? join(dirname(path), file) : path, anchor }];
  }),
);

test('every relative link leads to a file, and to a heading in it', () => {
  const broken = links.filter(({ file, anchor }) =>
    anchor === undefined ? !existsSync(ROOT + file) : !anchors.get(file)?.includes(anchor),
  );
  expect(broken.map(({ page, url }) => `${page}: ${url}`)).toEqual([]);
});

test('the README links every page', () => {
  const linked = links.filter(({ page }) => page === 'README.md').map(({ file }) => file);
  expect(PAGES.map(({ path }) => path).filter((path) => !linked.includes(path))).toEqual(['README.md']);
});

test('every file of the checkout that a page names is there', () => {
  const missing = PAGES.flatMap(({ path, nodes }) =>
    nodes
      .flatMap((node) => (node.type === 'inlineCode' || node.type === 'code' ? node.value.split(/\s+/) : []))
      .filter(
        (word) => /^(src|test|channels|templates|scripts|bench)\/[\w./-]*$/.test(word) && !existsSync(ROOT + word),
      )
      .map((word) => `${path}: ${word}`),
  );
  expect(missing).toEqual([]);
});
