const UNITS_MS = { d: 86_400_000, h: 3_600_000, m: 60_000 };

/** "2d 3h 0.5s": as a length of time is written in YAML. */
export function formatDuration(totalMs: number): string {
  const parts: string[] = [];
  let restMs = totalMs;
  for (const [unit, ms] of Object.entries(UNITS_MS)) {
    if (restMs >= ms) parts.push(`${Math.floor(restMs / ms)}${unit}`);
    restMs %= ms;
  }
  return [...parts, ...(restMs > 0 ? [`${restMs / 1000}s`] : [])].join(' ');
}
