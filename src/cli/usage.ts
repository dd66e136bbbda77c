import { SwitchboardError } from '../sdk/errors.ts';
import { type Grouping, type UsageFigures, usageFilter, usageReport } from '../store/reports/usage.ts';
import { type Invocation, withStore } from './invocation.ts';
import { counted, type ListingOptions, printListing } from './listing.ts';

export async function usage(
  invocation: Invocation,
  { by, json, ...given }: ListingOptions & { by: Grouping },
): Promise<void> {
  const filter = usageFilter.safeParse(given).data;
  if (!filter) {
    throw new SwitchboardError('invalid_request', 'That is not a day', {
      hint: 'Write --since and --until like 2026-07-01.',
    });
  }
  const report = await withStore(invocation, (db) => usageReport(db, filter));
  if (json) return console.log(JSON.stringify(report, null, 2));

  const rows = report[`by_${by}`].map((group) => ({ ...columnsOf(group), [by]: group[by] ?? '(removed)' }));
  printListing<Record<string, unknown>>(rows, {
    columns: { [by]: 100, calls: 20, input: 20, output: 20, cached: 20, usd: 40 },
    whenEmpty: 'No model has been called.',
  });
  const total = columnsOf(report);
  const unpriced = report.unpriced_calls > 0 ? `, and ${counted(report.unpriced_calls, 'call')} of unknown price` : '';
  if (rows.length > 0) {
    console.log(`\nIn all: $${report.total_usd.toFixed(4)}${unpriced}. Cache hit rate: ${total.cached}.`);
  }
}

function columnsOf(figures: UsageFigures) {
  const { total_usd, unpriced_calls, cache_hit_rate } = figures;
  const number = (count: number) => count.toLocaleString('en');
  return {
    calls: number(figures.calls),
    input: number(figures.input_tokens + figures.cache_read_tokens + figures.cache_write_tokens),
    output: number(figures.output_tokens),
    cached: cache_hit_rate === null ? '-' : `${Math.round(cache_hit_rate * 100)}%`,
    usd: [total_usd?.toFixed(4), unpriced_calls > 0 && 'unknown'].filter(Boolean).join(' + '),
  };
}
