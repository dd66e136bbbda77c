import { existsSync } from 'node:fs';
import { basename, dirname, relative, resolve } from 'node:path';
import type { KnowledgeEntry, Project } from '../knowledge/sources.ts';
import type { Place } from '../yaml/place.ts';
import type { WrittenConfig } from './schema.ts';

type WrittenEntry = WrittenConfig['projects'][string]['knowledge'][number];

export function resolveProjects({ projects }: WrittenConfig, root: Place): Map<string, Project> {
  return new Map(
    Object.entries(projects).map(([id, { knowledge, language }]) => {
      const entries = knowledge.flatMap(
        (entry, index) => entryOf(entry, index, root.at('projects', id, 'knowledge', index)) ?? [],
      );
      return [id, { id, language, knowledge: entries }];
    }),
  );
}

/** A source's name is cited to people, so it shows neither the machine's folders nor a URL's query. */
function entryOf({ path, url, fact, title }: WrittenEntry, index: number, place: Place): KnowledgeEntry | undefined {
  if ([path, url, fact].filter(Boolean).length !== 1) {
    return place.error('This is not one source', 'Give a path, a URL, or "fact:" with a text.');
  }
  if (fact) {
    return {
      name: title ? `${title} (fact ${index + 1})` : `fact ${index + 1}`,
      fact: title ? `# ${title}\n\n${fact}` : fact,
    };
  }
  if (url) return { name: title ?? (url.includes('?') ? `${url.replace(/\?.*/s, '')} (${index + 1})` : url), url };

  const folder = dirname(place.file);
  const whole = resolve(folder, path ?? '');
  if (!existsSync(whole)) {
    place.warn(`There is no file or folder ${path}`, 'Correct the path. For a text, write "fact:" before it.');
  }
  const below = relative(folder, whole);
  return {
    name: title ?? (below.startsWith('..') ? `${basename(dirname(whole))}/${basename(whole)}` : below),
    path: whole,
  };
}
