import type { ModelRequest } from '../sdk/provider.ts';
import { clip } from '../text/clip.ts';

/** Errs on the high side for every tokeniser that we know of, in any script. */
const BYTES_A_TOKEN = 3;

export function estimateTokens(text: string): number {
  return Math.ceil(Buffer.byteLength(text) / BYTES_A_TOKEN);
}

/** Text cut, if need be, to about this many tokens. */
export function clipToTokens(text: string, tokens: number): string {
  const estimate = estimateTokens(text);
  return estimate <= tokens ? text : clip(text, Math.floor((text.length * Math.max(tokens, 0)) / estimate));
}

/** A prompt's tokens, as we reckon them. `cached` of them are likely to be read from the model's cache. */
export interface PromptSize {
  tokens: number;
  cached?: number;
}

export const TOKENS_AN_IMAGE = 1600;

export function promptTokens({ system, tools, messages }: Pick<ModelRequest, 'system' | 'tools' | 'messages'>): number {
  const blocks = messages.flatMap<{ type: string }>(({ content }) => content);
  const words = blocks.filter(({ type }) => type !== 'image');
  return estimateTokens(JSON.stringify([system, tools, words])) + (blocks.length - words.length) * TOKENS_AN_IMAGE;
}
