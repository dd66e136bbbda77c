import { expect, test } from 'vitest';
import { outsideTheSystem } from './node-needs.ts';

test('a guest gets the libraries that came with its Node, file by file, under the names that the loader asks for', () => {
  const loaded = [
    'linux-vdso.so.1',
    '/opt/conda/bin/../lib/libnode.so.137',
    '/lib/x86_64-linux-gnu/libc.so.6',
    '/opt/conda/bin/../lib/./libbrotlicommon.so.1',
    '/usr/libexec/node/libuv.so.1',
    '/lib64/ld-linux-x86-64.so.2',
  ];
  expect(outsideTheSystem(loaded)).toEqual([
    '/opt/conda/lib/libnode.so.137',
    '/opt/conda/lib/libbrotlicommon.so.1',
    '/usr/libexec/node/libuv.so.1',
  ]);
});
