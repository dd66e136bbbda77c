import { type RawBuilder, sql } from 'kysely';

// Due times go by the database's clock, which is the one that all processes share.

const MILLISECONDS = "::float8 * interval '1 millisecond'";

export const fromNow = (ms: number): RawBuilder<Date> => sql`now() + ${ms}${sql.raw(MILLISECONDS)}`;

/** The same for the text of a prepared statement, given a parameter such as `$4`. */
export const fromNowText = (parameter: string): string => `now() + ${parameter}${MILLISECONDS}`;
