import { SnowflakeUtil } from 'discord.js';
import { z } from 'zod';

/** An id. It goes into request paths, so it is never anything but digits. */
export const snowflake = z.string().regex(/^\d{1,20}$/);

/** Ids rise with time. Negative if `a` is the older. */
export const compareIds = (a: string, b: string): number => Number(BigInt(a) - BigInt(b));

export const timeOf = (id: string): Date => new Date(SnowflakeUtil.timestampFrom(id));

export const firstIdAt = (timeMs: number): string => String((BigInt(timeMs) - SnowflakeUtil.epoch) << 22n);
