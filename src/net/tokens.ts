import { createHash, timingSafeEqual } from 'node:crypto';

/** A random token of this length cannot be guessed. */
export const SHORTEST_ADMIN_TOKEN = 16;

const digest = (text: string) => createHash('sha256').update(text).digest();

/** Takes the same time however much of the token is right. */
export const isToken = (given: string, expected: string): boolean => timingSafeEqual(digest(given), digest(expected));
