import { expect, test } from 'vitest';
import { scratchFolder } from '../../test/deployment.ts';
import { GuardedClient } from '../net/guarded-client.ts';
import { sourcesOf } from './sources.ts';

test("the folder that takes a project past its limit of files is reported, whether its files or its folders' do", async () => {
  const { folder } = scratchFolder({ 'a/1.md': '', 'a/2.md': '', 'a/3.md': '', 'b.md': '' });
  const project = { id: 'hr', language: 'english', knowledge: [{ name: 'docs', path: folder }] };
  const found = async (maxFiles: number) => {
    const sources = await sourcesOf(project, new GuardedClient(() => []), maxFiles);
    const faults = sources.map(({ read }) =>
      read(AbortSignal.any([]), () => {}).catch(({ message }) => `: ${message}`),
    );
    return (await Promise.all(faults)).map((fault, index) => sources[index].name + fault);
  };
  const inner = ['docs/a/1.md', 'docs/a/2.md', 'docs/a/3.md'];
  expect(await found(4)).toEqual([...inner, 'docs/b.md']);
  expect(await found(3)).toEqual([...inner, 'docs: A project may have 3 files']);
  expect(await found(2)).toEqual(['docs/a: A project may have 2 files', 'docs/b.md']);
});
