import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { SecretMask } from '../log/secret-mask.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { isRecord } from '../sdk/json.ts';
import { isWritable, readEditable, replaceFile } from '../text/editable-file.ts';
import { applyChanges, type Change } from '../yaml/edit.ts';
import { InvalidFilesError, type KeyPath, type Problem } from '../yaml/problems.ts';
import { type Drafts, MAX_YAML_BYTES, parseYaml } from '../yaml/read.ts';
import type { Config } from './config.ts';
import type { LiveConfig } from './live-config.ts';
import { workflowFolder } from './load.ts';
import type { Reloader } from './reloader.ts';
import { holds, textAt } from './revisions.ts';
import { isAccountRedirected, refuseRedirectedSecrets } from './secret-destinations.ts';
import {
  hideSecrets,
  keepSecret,
  refuseHidden,
  secretSettings,
  secretsLeftOver,
  withoutSecrets,
} from './typed-secrets.ts';

export type ConfigChange = Change | { path: KeyPath; secret: string };

const SHOWN = ['providers', 'models', 'custom_models', 'limits', 'plugins', 'projects', 'assistants'];

/** What starts programs, reads files, lifts a sandbox or opens the network takes access to the files themselves. */
function isEditable({ path, ...change }: ConfigChange): boolean {
  const [section, , key] = path;
  if ('rename' in change) return false;
  if (section === 'plugins') return key !== undefined && key !== 'sandbox';
  return section === 'projects' ? key === 'plugins' : SHOWN.includes(String(section));
}

export interface EditorParts {
  live: LiveConfig;
  reloader: Pick<Reloader, 'edit'>;
  /** Reads the config as it would be with these texts and these further secrets. */
  load(drafts: Drafts, secrets?: ReadonlyMap<string, string>): Promise<Config>;
  storeSecret(name: string, value: string): Promise<void>;
  /** Deletes these secrets, and the sign-ins of these providers. */
  forget(secrets: string[], providers: string[]): Promise<void>;
  mask: SecretMask;
}

/** Changes the config and its workflows for an admin: checked first, written whole, and in force at once. */
export class ConfigEditor {
  readonly #parts: EditorParts;

  constructor(parts: EditorParts) {
    this.#parts = parts;
  }

  async readConfig() {
    const { live, mask } = this.#parts;
    const { file, registry } = live.current;
    const { text, revision } = await readEditable(file, MAX_YAML_BYTES).catch(() => ({ text: '', revision: '' }));
    const value = parseYaml(text, file, [])?.value;
    const shown = Object.entries(isRecord(value) ? value : {}).filter(([section]) => SHOWN.includes(section));
    const written = hideSecrets(Object.fromEntries(shown), secretSettings(registry), mask);
    return { revision, readOnly: !(await isWritable(file)), written: isRecord(written) ? written : {} };
  }

  async changeConfig(revision: string, changes: readonly ConfigChange[]): Promise<void> {
    const { file, registry } = this.#parts.live.current;
    const isSecret = secretSettings(registry);
    const secrets = new Map<string, string>();
    const plain = changes.map((change): Change => {
      const { path } = change;
      if (!isEditable(change)) {
        throw new SwitchboardError('not_allowed', `"${path.join('.')}" can be changed only in the file itself`);
      }
      if ('secret' in change) return { path, value: keepSecret(change.secret, path, secrets) };
      return 'value' in change ? { path, value: withoutSecrets(change.value, path, isSecret, secrets) } : change;
    });
    await this.#save(file, revision, (text) => applyChanges(text, plain), secrets);
  }

  /** A workflow with a secret written into it is shown without it, and so cannot be written back. */
  async readWorkflow(id: string) {
    const file = this.#fileOf(id);
    if (!existsSync(file)) throw new SwitchboardError('not_found', `There is no workflow "${id}"`);
    const { text, revision } = await readEditable(file, MAX_YAML_BYTES);
    const yaml = this.#parts.mask.apply(text);
    return { file, yaml, revision, readOnly: yaml !== text || !(await isWritable(file)) };
  }

  /** The errors that saving this would bring about, anywhere, and its own warnings. */
  async checkWorkflow(id: string, yaml: string): Promise<readonly Problem[]> {
    const file = this.#fileOf(id);
    const problems = await this.#parts.load(new Map([[file, yaml]])).then(
      ({ warnings }) => warnings,
      (error) => (error instanceof InvalidFilesError ? error.problems : Promise.reject(error)),
    );
    return problems.filter((problem) => !problem.warning || problem.file === file);
  }

  /** `revision` is null for a new one. Resolves to its id, which the text itself may have changed. */
  async saveWorkflow(id: string, yaml: string, revision: string | null): Promise<string> {
    refuseHidden(yaml, ['yaml']);
    const file = this.#fileOf(id);
    await this.#save(file, revision, () => yaml);
    return [...this.#parts.live.current.workflowFiles].find(([, other]) => other === file)?.[0] ?? id;
  }

  async deleteWorkflow(id: string, revision?: string): Promise<void> {
    await this.#save(this.#fileOf(id), revision ?? (await this.readWorkflow(id)).revision, () => null);
  }

  #fileOf(id: string): string {
    const { file, workflowFiles } = this.#parts.live.current;
    const known = workflowFiles.get(id);
    if (known) return known;
    if (/^[a-z\d][\w-]{0,63}$/i.test(id)) return join(workflowFolder(file), `${id}.yaml`);
    throw new SwitchboardError('invalid_request', `"${id}" cannot be the id of a workflow`, {
      hint: 'Use up to 64 letters, digits, "_" and "-".',
    });
  }

  async #save(
    file: string,
    revision: string | null,
    rewrite: (text: string) => string | null,
    secrets: ReadonlyMap<string, string> = new Map(),
  ): Promise<void> {
    const { live, reloader, load, storeSecret } = this.#parts;
    await reloader.edit(async () => {
      if (!(await isWritable(file))) {
        throw new SwitchboardError('not_allowed', `${basename(file)} is read-only`, {
          hint: 'Change it where it comes from, or let the gateway write to it and its folder.',
        });
      }
      const before = await textAt(file, revision);
      const text = rewrite(before);
      if (Buffer.byteLength(text ?? '') > MAX_YAML_BYTES) {
        throw new SwitchboardError('too_large', `The file would be larger than ${MAX_YAML_BYTES / 1e6} MB`);
      }
      const next = await load(new Map([[file, text]]), secrets);
      const isConfig = text !== null && file === live.current.file;
      if (isConfig) {
        refuseRedirectedSecrets(file, { before, after: text }, secretSettings(next.registry), secrets.keys());
      }
      const lastSteps = async () => {
        await textAt(file, revision);
        for (const [name, value] of secrets) await storeSecret(name, value);
      };
      await (text === null ? lastSteps().then(() => rm(file)) : replaceFile(file, text, lastSteps));
      if (isConfig) await this.#forgetOutdated(before, text, next);
      return { file, config: next, stands: () => holds(file, text) };
    });
  }

  /** Credentials go with the provider, channel or setting that they were given for, and a sign-in with its addresses. */
  async #forgetOutdated(before: string, after: string, { file, workflows, providers }: Config): Promise<void> {
    const [written, rewritten] = [before, after].map((text) => parseYaml(text, file, [])?.value);
    const hadProviders = isRecord(written) && isRecord(written.providers) ? Object.keys(written.providers) : [];
    await this.#parts.forget(
      secretsLeftOver(written, [after, JSON.stringify([...workflows.values()])]),
      hadProviders.filter((id) => !providers.has(id) || isAccountRedirected(written, rewritten, id)),
    );
  }
}
