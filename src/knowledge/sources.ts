import { createHash } from 'node:crypto';
import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { HttpClient } from '../net/guarded-client.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { fileFault } from '../text/read-file.ts';
import { readerFor, type Warn } from './extract.ts';

const MAX_BYTES = 50_000_000;
const MAX_FILES = 50_000;
const FETCH_TIMEOUT_MS = 30_000;
export const REFETCH_MS = 3_600_000;
/** Hidden files, and what editors and systems leave behind. */
const LITTER = /^[.]|^~\$|~$|^(Thumbs\.db|desktop\.ini|__MACOSX|node_modules)$/;

/** An entry of a project's `knowledge`. `name` is what answers cite. */
export type KnowledgeEntry = { name: string } & ({ path: string } | { url: string } | { fact: string });

export interface Project {
  id: string;
  /** The Postgres text search configuration that its words are stemmed by. */
  language: string;
  knowledge: readonly KnowledgeEntry[];
}

/** One document. */
export interface Source {
  name: string;
  /** Changes whenever the document may have. */
  stamp: string;
  /** What was read of it last stays if it cannot be read now. */
  remote?: boolean;
  /** As Markdown. */
  read(signal: AbortSignal, warn: Warn): Promise<string>;
}

export const hashOf = (text: string): string => createHash('sha256').update(text).digest('base64url').slice(0, 24);

/** Every document that a project has now. None is read yet. */
export async function sourcesOf({ knowledge }: Project, http: HttpClient, maxFiles = MAX_FILES): Promise<Source[]> {
  const sources: Source[] = [];
  for (const entry of knowledge) {
    if ('fact' in entry) sources.push({ name: entry.name, stamp: hashOf(entry.fact), read: async () => entry.fact });
    else if ('url' in entry) sources.push(pageAt(entry, http));
    else await collect(entry, { sources, maxFiles }, new Set());
  }
  return [...new Map(sources.map((source) => [source.name, source])).values()];
}

const unreadable = (name: string, error: SwitchboardError): Source => ({
  name,
  stamp: error.message,
  read: () => Promise.reject(error),
});

/** Adds the file, or all that the folder holds, to `sources`. `above` has the real paths of the folders that it is in. */
async function collect(
  { path, name }: { path: string; name: string },
  { sources, maxFiles }: { sources: Source[]; maxFiles: number },
  above: Set<string>,
): Promise<void> {
  try {
    const status = await stat(path);
    if (status.isFile()) {
      sources.push({
        name,
        stamp: `${status.size} ${status.mtimeMs} ${status.ctimeMs}`,
        read: (_, warn) => readDocument(path, status.size, warn),
      });
    }
    if (!status.isDirectory()) return;

    // A link may lead back up.
    const real = await realpath(path);
    const children = above.has(real) ? [] : (await readdir(path)).filter((child) => !LITTER.test(child)).sort();
    for (const [index, child] of children.entries()) {
      // Asked before each, since the one before may have been a folder.
      if (sources.length + children.length - index > maxFiles) {
        throw new SwitchboardError('too_large', `A project may have ${maxFiles} files`, { hint: 'Split it.' });
      }
      const entry = { path: join(path, child), name: join(name, child) };
      await collect(entry, { sources, maxFiles }, new Set([...above, real]));
    }
  } catch (error) {
    sources.push(unreadable(name, fileFault(error)));
  }
}

async function readDocument(path: string, size: number, warn: Warn): Promise<string> {
  const read = readerFor(path);
  if (size > MAX_BYTES) {
    throw new SwitchboardError('too_large', `The file is larger than ${MAX_BYTES / 1e6} MB`, { hint: 'Split it.' });
  }
  return read(await readFile(path).catch((error) => Promise.reject(fileFault(error))), warn);
}

function pageAt({ name, url }: { name: string; url: string }, http: HttpClient): Source {
  return {
    name,
    remote: true,
    stamp: String(Math.floor(Date.now() / REFETCH_MS)),
    async read(signal, warn) {
      const { status, headers, body } = await http.request({
        method: 'GET',
        url,
        timeoutMs: FETCH_TIMEOUT_MS,
        maxBytes: MAX_BYTES,
        signal,
      });
      if (status >= 300) throw new SwitchboardError('http_status', `The server answered ${status}`);
      return readerFor(new URL(url).pathname, headers['content-type'])(body, warn);
    },
  };
}
