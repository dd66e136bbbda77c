import type { SecretMask } from '../log/secret-mask.ts';
import type { Billing } from '../models/metered-embedder.ts';
import type { HttpClient } from '../net/guarded-client.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Logger } from '../sdk/plugin.ts';
import type { Passage } from '../sdk/tool.ts';
import type { Database } from '../store/database.ts';
import { Keywords } from '../store/search/keywords.ts';
import { type Hit, passagesById } from '../store/search/passages.ts';
import { dropOtherProjects, sourceStatuses, whileSyncingAlone } from '../store/search/sources.ts';
import { Vectors } from '../store/search/vectors.ts';
import { suggest } from '../text/suggest.ts';
import { embedMissing } from './embed-missing.ts';
import type { EmbeddingModel } from './embedding.ts';
import { fold } from './fold.ts';
import { type Project, type Source, sourcesOf } from './sources.ts';
import { type SyncCounts, type SyncWatch, syncProject } from './sync.ts';

const MAX_QUERY_LENGTH = 1000;
const CANDIDATES = 30;
/** Reciprocal rank fusion's constant. The two kinds of score cannot be compared, but their ranks can. */
const RANK_DAMPING = 20;
/** After the embedding model has failed, searches do not wait for it again for this long. */
const EMBEDDING_PAUSE_MS = 30_000;

export interface KnowledgeParts {
  db: Database;
  projects: ReadonlyMap<string, Project>;
  http: HttpClient;
  /** Asked when it is needed, since plugins start later. Undefined: search is by keyword alone. */
  embeddingModel(billing?: Billing): EmbeddingModel | undefined;
  mask: SecretMask;
  log: Logger;
}

/** What the projects know: keeping it in step with their sources, and searching it. */
export class Knowledge {
  readonly #parts: KnowledgeParts;
  readonly #keywords: Keywords;
  #vectors: Promise<Vectors> | undefined;
  #keywordsOnlyUntil = 0;

  constructor(parts: KnowledgeParts) {
    this.#parts = parts;
    this.#keywords = new Keywords(parts.db);
  }

  async sources(): Promise<Map<Project, Source[]>> {
    const { projects, http } = this.#parts;
    return new Map(
      await Promise.all(
        [...projects.values()].map(async (project) => [project, await sourcesOf(project, http)] as const),
      ),
    );
  }

  /** `onSearchable` is called once the passages are in, which may be long before they are all embedded. */
  sync(watch: SyncWatch & { refetch?: boolean; onSearchable?(): void }): Promise<SyncCounts> {
    const { db, projects, embeddingModel } = this.#parts;
    const work = async () => {
      const total = { read: 0, unchanged: 0, removed: 0, unreadable: 0 };
      await dropOtherProjects(db, [...projects.keys()]);
      for (const [project, sources] of await this.sources()) {
        const counts = await syncProject(db, project, sources, watch);
        for (const key of ['read', 'unchanged', 'removed', 'unreadable'] as const) total[key] += counts[key];
      }
      watch.onSearchable?.();
      const model = embeddingModel();
      if (model) await embedMissing(await this.#openVectors(), model, (await this.status()).passages, watch);
      return total;
    };
    return whileSyncingAlone(db, work, watch.signal);
  }

  /** The best passages of one project, by keyword and, with an embedding model, by meaning too. */
  async search(projectId: string, question: string, limit: number, billing?: Billing): Promise<Passage[]> {
    const { db, projects } = this.#parts;
    const project = projects.get(projectId);
    if (!project) {
      throw new SwitchboardError('not_found', `There is no project "${projectId}"`, {
        hint: suggest(projectId, projects.keys(), 'Add it under "projects".'),
      });
    }

    const query = question.slice(0, MAX_QUERY_LENGTH).toWellFormed();
    const rankings = await Promise.all([
      this.#keywords.best(project, fold(query), CANDIDATES),
      this.#byMeaning(project, query, billing),
    ]);
    const best = fuse(rankings).slice(0, limit);
    const stored = await passagesById(
      db,
      project.id,
      best.map(({ id }) => id),
    );
    return best.flatMap(({ id, match }) =>
      stored
        .filter((passage) => passage.id === id)
        .map(({ source, heading, text }) => ({ source, heading, text, match: Math.round(match * 100) / 100 })),
    );
  }

  /** Served as it is, so in snake_case. */
  async status() {
    const { db, embeddingModel, mask } = this.#parts;
    const sources = (await sourceStatuses(db)).map((source) => ({
      ...source,
      error: source.error && mask.apply(source.error),
    }));
    const model = embeddingModel();
    const vectors = model && (await this.#openVectors());
    const counts = [...((await vectors?.counts()) ?? [])];
    const passages = sources.reduce((sum, source) => sum + source.passages, 0);
    const done = counts.flatMap(([key, count]) => (model?.isOwnKey(key) ? count : []));
    return {
      sources,
      passages,
      vector_search: vectors?.kind ?? null,
      embedded: Object.fromEntries(counts),
      to_embed: model ? Math.max(0, passages - Math.max(0, ...done)) : 0,
    };
  }

  async #byMeaning(project: Project, query: string, billing?: Billing): Promise<Hit[]> {
    const model = this.#parts.embeddingModel(billing);
    if (!model || !query.trim() || Date.now() < this.#keywordsOnlyUntil) return [];
    try {
      const [vector = new Float32Array()] = await model.embed([query], 'query');
      return await (await this.#openVectors()).nearest(project.id, model.keyFor(vector.length), vector, CANDIDATES);
    } catch (error) {
      // One payer's cap says nothing of the model.
      if (error instanceof SwitchboardError && error.code === 'spend_cap') return [];
      this.#keywordsOnlyUntil = Date.now() + EMBEDDING_PAUSE_MS;
      this.#parts.log.warn({ error }, 'The embedding model failed, so searches are by keyword for now');
      return [];
    }
  }

  #openVectors(): Promise<Vectors> {
    this.#vectors ??= Vectors.open(this.#parts.db).catch((error) => {
      this.#vectors = undefined;
      throw error;
    });
    return this.#vectors;
  }
}

function fuse(rankings: Hit[][]): Hit[] {
  const fused = new Map<number, Hit & { score: number }>();
  for (const ranking of rankings) {
    for (const [rank, { id, match }] of ranking.entries()) {
      const before = fused.get(id) ?? { score: 0, match: 0 };
      fused.set(id, { id, match: Math.max(before.match, match), score: before.score + 1 / (RANK_DAMPING + rank) });
    }
  }
  return [...fused.values()].sort((a, b) => b.score - a.score);
}
