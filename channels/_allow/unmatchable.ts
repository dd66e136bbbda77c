import type { SettingsProblem } from 'switchboard/sdk';

/** Warns of each entry in an `allow` list that no id on the platform is shaped like, and that so admits nobody. */
export function unmatchable(allow: unknown, idShape: RegExp, fix: string): SettingsProblem[] {
  return [allow ?? []]
    .flat()
    .flatMap((entry) => String(entry).split(/\s*,\s*/))
    .filter((entry) => entry && entry !== 'everyone' && !entry.includes('*') && !idShape.test(entry))
    .map((entry) => ({ key: 'allow', message: `"${entry}" matches nobody`, fix, warning: true }));
}
