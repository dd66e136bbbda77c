import { useEffect, useState } from 'react';

const REFRESH_MS = 30_000;
const UNITS = [
  ['year', 31_536_000_000],
  ['month', 2_592_000_000],
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
] as const;
const words = new Intl.RelativeTimeFormat('en', { style: 'narrow' });

function describe(aheadMs: number): string {
  const unit = UNITS.find(([, ms]) => Math.abs(aheadMs) >= ms);
  return unit ? words.format(Math.trunc(aheadMs / unit[1]), unit[0]) : 'now';
}

/** "5m ago" or "in 2h", kept fresh, with the exact time on hover. */
export function RelativeTime({ at }: { at: string | number | Date }) {
  const [, setTick] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setTick((tick) => tick + 1), REFRESH_MS);
    return () => clearInterval(timer);
  }, []);

  const date = new Date(at);
  return (
    <time dateTime={date.toISOString()} title={date.toLocaleString()}>
      {describe(date.getTime() - Date.now())}
    </time>
  );
}
