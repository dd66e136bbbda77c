import { z } from 'zod';

/** A server's tools as they are offered and stored, in the order of their names. */
export const listingSchema = z.array(
  z.object({
    name: z.string(),
    /** What the server calls it. */
    ownName: z.string(),
    description: z.string(),
    inputSchema: z.object({ type: z.literal('object') }).catchall(z.json()),
    /** The server says that it only reads, or can be run twice. */
    hintsIdempotent: z.boolean(),
  }),
);

export type Listing = z.output<typeof listingSchema>;
