import type { Config } from '../config/config.ts';
import { type Gateway, startGateway } from '../gateway.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { deleteConversation } from '../store/conversations.ts';
import { writeTextFile } from '../text/write-file.ts';
import type { GatewayOptions } from '../wiring/options.ts';
import { type Check, checkAssertions } from './assertions.ts';
import type { Scenario } from './load.ts';
import { type Observation, observe } from './observation.ts';
import { readRecording, recordingFileOf } from './recording.ts';
import type { ScenarioStep } from './schema.ts';
import { type Mode, Stage } from './stage.ts';
import { TestConversation } from './test-conversation.ts';

export interface StepResult {
  number: number;
  step: ScenarioStep;
  seen: Observation;
  checks: Check[];
  /** Those that no earlier step had used. */
  systemPrompts: string[];
}

export interface ScenarioResult {
  file: string;
  name: string;
  steps: StepResult[];
  /** Why it could not be run to its end. */
  error?: string;
  keptConversation?: string;
  recordedTo?: string;
  durationMs: number;
}

export type Verdict = 'passed' | 'failed' | 'error';

export const hasFailed = ({ checks }: StepResult): boolean => checks.some(({ passed }) => !passed);

export function verdictOf({ error, steps }: ScenarioResult): Verdict {
  if (error !== undefined) return 'error';
  return steps.some(hasFailed) ? 'failed' : 'passed';
}

export interface RunnerOptions extends Pick<GatewayOptions, 'configFile' | 'env' | 'mask' | 'log'> {
  mode: Mode;
  keep?: boolean;
  stopOnFailure?: boolean;
  signal: AbortSignal;
}

export interface Runner {
  config: Config;
  /** One at a time: the clock is the whole gateway's. */
  run(scenario: Scenario, onStep: (result: StepResult) => void): Promise<ScenarioResult>;
  stop(): Promise<void>;
}

/** Starts a gateway of the command's own, whose clock, models and network are those of the scenario being run. */
export async function startRunner(options: RunnerOptions): Promise<Runner> {
  const { mode, mask } = options;
  let stage = new Stage({ mode, mask, now: new Date(), stubs: [] });
  const gateway = await startGateway({
    ...options,
    role: 'local',
    withoutCredentials: mode === 'replay',
    now: () => stage.now,
    wrapProvider: (provider) => ({
      createMessage: (request) => stage.askModel(request, provider),
      describeModel: mode === 'replay' ? undefined : provider.describeModel?.bind(provider),
    }),
    wrapHttp: (client) => ({ request: (request) => stage.request(request, client) }),
  });

  const run: Runner['run'] = async (scenario, onStep) => {
    const startedAt = performance.now();
    const result: ScenarioResult = { file: scenario.file, name: scenario.name, steps: [], durationMs: 0 };
    try {
      const recording = mode === 'replay' ? await readRecording(recordingFileOf(scenario.file)) : undefined;
      const now = scenario.now ?? new Date(recording?.now ?? Date.now());
      stage = new Stage({ mode, mask, now, recording, stubs: scenario.http });
      await play({ gateway, scenario, stage, options, onStep }, result);
    } catch (error) {
      result.error = mask.describe(error);
    }
    return { ...result, durationMs: performance.now() - startedAt };
  };
  return { config: gateway.config, run, stop: gateway.stop };
}

interface Performance {
  gateway: Gateway;
  scenario: Scenario;
  stage: Stage;
  options: RunnerOptions;
  onStep(result: StepResult): void;
}

/** Fills `result` in as it goes, so that the steps before an error are not lost. */
async function play({ gateway, scenario, stage, options, onStep }: Performance, result: ScenarioResult): Promise<void> {
  const conversation = new TestConversation(gateway, scenario, stage, options.signal);
  try {
    for (const [index, step] of scenario.steps.entries()) {
      const promptsBefore = stage.systemPrompts.size;
      const unmet = await conversation.perform(step);
      const seen = observe(await conversation.newTurns(), result.steps.at(-1)?.seen);
      const fault = stage.fault ?? setAsideIn(seen);
      const checks = fault ? [] : [...(unmet ? [unmet] : []), ...checkAssertions(step.assert, seen)];
      const done = {
        number: index + 1,
        step,
        seen,
        checks,
        systemPrompts: [...stage.systemPrompts].slice(promptsBefore),
      };
      result.steps.push(done);
      onStep(done);
      if (fault) throw fault;
      if (options.stopOnFailure && hasFailed(done)) return;
    }
  } finally {
    if (options.keep) result.keptConversation = conversation.id;
    else if (conversation.id) await deleteConversation(gateway.db, conversation.id);
  }

  if (options.mode === 'replay') stage.assertPlayedOut();
  if (options.mode === 'record') {
    await writeTextFile(recordingFileOf(scenario.file), `${JSON.stringify(stage.recording, null, 2)}\n`);
    result.recordedTo = recordingFileOf(scenario.file);
  }
}

function setAsideIn({ turns }: Observation): SwitchboardError | undefined {
  const error = turns.flatMap(({ messages }) => messages).find((message) => message.error !== null)?.error;
  return typeof error === 'string'
    ? new SwitchboardError('set_aside', `The assistant could not answer: ${error}`)
    : undefined;
}
