import { sql } from 'kysely';
import type { Database } from '../database.ts';
import type { Table } from './catalog.ts';
import type { RowCounts } from './dump.ts';
import { asPlainRow, PGVECTOR_TABLE, PLAIN_TABLE } from './embeddings.ts';
import type { Heading } from './file.ts';

const BATCH_LENGTH = 2_000_000;

/** Gathers one table's rows at a time, and inserts them in batches. */
export class RowLoader {
  readonly counts: RowCounts = new Map();
  readonly foreign: string[] = [];
  heading: Heading | undefined;
  readonly #db: Database;
  readonly #tables: Table[];
  #target: Table | undefined;
  #rows: string[] = [];
  #length = 0;

  constructor(db: Database, tables: Table[]) {
    this.#db = db;
    this.#tables = tables;
  }

  async begin(heading: Heading): Promise<void> {
    await this.flush();
    const name = heading.table === PGVECTOR_TABLE ? PLAIN_TABLE : heading.table;
    this.heading = heading;
    this.#target = this.#tables.find((table) => table.name === name);
    if (!this.#target) this.foreign.push(name);
  }

  async add(row: string): Promise<void> {
    this.#rows.push(this.heading?.table === PGVECTOR_TABLE ? asPlainRow(row, this.heading.columns) : row);
    this.#length += row.length;
    if (this.#length >= BATCH_LENGTH) await this.flush();
  }

  async flush(): Promise<void> {
    const [rows, target, columns = []] = [this.#rows.splice(0), this.#target, this.heading?.columns];
    this.#length = 0;
    if (!target || rows.length === 0) return;
    // Types come from this database's catalog. Nothing of the file enters a statement but quoted names.
    const values = columns.map(
      (column, index) => sql`(item ->> ${sql.lit(index)})::${sql.raw(target.columns[column] ?? 'text')}`,
    );
    // A server that gained pgvector has some embeddings in both tables.
    await sql`
      insert into ${sql.id(target.name)} (${sql.join(columns.map((column) => sql.id(column)))}) overriding system value
      select ${sql.join(values)} from jsonb_array_elements(${`[${rows.join()}]`}::text::jsonb) item
      ${sql.raw(target.name === PLAIN_TABLE ? 'on conflict do nothing' : '')}
    `.execute(this.#db);
    this.counts.set(target.name, (this.counts.get(target.name) ?? 0) + rows.length);
  }
}
