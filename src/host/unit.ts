import { isDeepStrictEqual } from 'node:util';
import type { Plugin } from '../registry/instantiate.ts';
import type { Lifecycle, PluginContext } from '../sdk/plugin.ts';
import type { Settings } from '../sdk/settings.ts';

/** One thing to make from a plugin: its only instance, or the one for an assistant or a provider config. */
export interface Unit {
  plugin: Plugin;
  /** Which assistant or provider it is for. Left out: the plugin's only one. */
  of?: { assistant: string } | { provider: string };
  settings: Settings;
  /** What it is made from besides its settings. A change to either restarts it. */
  facts?: unknown;
  create(context: PluginContext): Promise<Lifecycle>;
  /** `by itself`: someone else starts and stops it. `never`: it is made, and no step of its life is run. */
  runs?: 'by itself' | 'never';
  /** It could not be made, initialised or started, or a plugin that it depends on could not. */
  onFailure?(reason: string): void;
  /** A reload is about to end it. Whoever started it by itself stops it now. */
  beforeEnd?(): Promise<void>;
  /** A reload has ended it, and nothing runs in its place. */
  onGone?(): void;
}

export const nameOf = ({ plugin }: Unit): string => plugin.manifest.name;

/** Names it in the store and on the bus, so that `doctor` finds there what a gateway has left. */
export const pathOf = (unit: Unit): string[] => [nameOf(unit), ...Object.values(unit.of ?? {})];

export const isSameUnit = (a: Unit, b: Unit): boolean => nameOf(a) === nameOf(b) && isDeepStrictEqual(a.of, b.of);

const makingsOf = ({ plugin, settings, facts }: Unit) => [
  plugin.folder,
  plugin.program,
  plugin.standIn?.settings,
  settings,
  facts,
];

export const isUnchanged = (a: Unit, b: Unit): boolean =>
  isSameUnit(a, b) && isDeepStrictEqual(makingsOf(a), makingsOf(b));
