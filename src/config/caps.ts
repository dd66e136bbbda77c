import type { Cap } from '../models/spend-caps.ts';
import { type EmbeddingChoice, referenceTo, type Tiers } from '../models/tiers.ts';
import type { Place } from '../yaml/place.ts';
import type { WrittenConfig } from './schema.ts';

export function capsOf(scope: Cap['scope'], { daily_usd, monthly_usd }: WrittenConfig['limits'] = {}): Cap[] {
  const periods = [
    ['day', daily_usd],
    ['month', monthly_usd],
  ] as const;
  return periods.flatMap(([period, usd]) => (usd === undefined ? [] : [{ scope, period, usd }]));
}

/** For the models that an assistant under a cap calls. */
export function warnOfUnpriced({ main, utility }: Tiers, embedding: EmbeddingChoice | undefined, place: Place): void {
  const unpriced = [...main, ...utility].filter(({ model }) => !model.prices).map(referenceTo);
  if (embedding && !embedding.prices) unpriced.push(`${embedding.provider.id}:${embedding.model}`);
  for (const name of unpriced) {
    place.warn(
      `${name} has no known price, so its calls do not count toward a cap`,
      'Give its prices under custom_models: 0 if it is free.',
    );
  }
}
