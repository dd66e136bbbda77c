import type { Nodes, RootContent } from 'mdast';
import { labelOf } from './plain-text.ts';

/** Turns reference links into ordinary ones, in place. A definition that nothing refers to stays, to be shown. */
export function resolveReferences(blocks: RootContent[]): RootContent[] {
  const urls = new Map(blocks.flatMap((block) => (block.type === 'definition' ? [[block.identifier, block.url]] : [])));
  const used = new Set<string>();

  function resolve(siblings: Nodes[]): void {
    for (const [index, node] of siblings.entries()) {
      if ('children' in node) resolve(node.children);
      if (node.type !== 'linkReference' && node.type !== 'imageReference') continue;
      const url = urls.get(node.identifier);
      if (url === undefined) continue;
      used.add(node.identifier);
      siblings[index] = { type: 'link', url, children: [{ type: 'text', value: labelOf(node) }] };
    }
  }

  resolve(blocks);
  return blocks.filter((block) => block.type !== 'definition' || !used.has(block.identifier));
}
