import { tellChannel } from '../outbound/held-conversation.ts';
import { placeOf } from '../outbound/unprompted.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { isRecord } from '../sdk/json.ts';
import { readPersonText } from '../sdk/turn-context.ts';
import type { TurnProgress } from '../store/turns.ts';
import { localTime } from '../time/local-time.ts';
import { OUTCOME_UNKNOWN, resultText } from '../tools/run-tool.ts';
import type { Address } from '../workflow/definition/schema.ts';
import { performHttp } from '../workflow/runner/http-effect.ts';
import { type Evidence, judge } from '../workflow/runner/judge.ts';
import type { RunHost } from '../workflow/runner/run-driver.ts';
import { newApprovalCode } from '../workflow/runner/tokens.ts';
import { mentionsSecret } from '../yaml/references.ts';
import { utilityOf } from './ask-model.ts';
import { bindingsOf } from './context.ts';
import { invokeTool } from './invoke-tool.ts';
import { requestHandover } from './staff.ts';
import type { TurnScope } from './turn-scope.ts';

const EVIDENCE_ENTRIES = 12;

/** Gives a workflow run what it needs of the turn: the clock, models, tools, channels and the journal. */
export function runHostOf(scope: TurnScope): RunHost {
  const { assistant, journal, held, services } = scope;
  const { conversation } = held.lease;
  const { progress, sender } = journal.turn;
  // Nothing from a test goes anywhere. What would have been sent is in its event log.
  const isTest = conversation.scope === 'test';
  const placeFor = (to: Address) => placeOf({ ...to, assistant: assistant.id }, services.findChannel);

  return {
    world(runId) {
      const now = services.now();
      return {
        now,
        timezone: assistant.timezone,
        owner: { channel: conversation.channel, address: sender.id },
        bindings: bindingsOf(scope, runId, sender),
        newCode: newApprovalCode,
        checkAddress(address, mustAnswer) {
          if (!isTest && placeFor(address).conversation.shared && mustAnswer) {
            throw new SwitchboardError(
              'invalid_request',
              `An approver is one person, and "${address.address}" is a group`,
            );
          }
        },
        judge: (question, data) =>
          judge(utilityOf(scope), question, {
            now: localTime(now, assistant.timezone).dateTime,
            data,
            conversation: evidenceOf(scope),
          }),
      };
    },

    stage(change, messages) {
      // A guard that was cut off by a hand-back has not failed.
      held.lease.signal.throwIfAborted();
      journal.changeRun(change);
      for (const event of change.events) {
        if (event.type === 'deterministic_step' && event.operation === 'hand_over' && isRecord(event.detail)) {
          requestHandover(scope, String(event.detail.reason));
        }
      }
      const { id, definition, state } = change.run;
      if (state.failure) {
        const facts = { run: id, workflow: definition[0].id, state: state.position.state, reason: state.failure };
        services.log.error(facts, 'A workflow run failed');
      }
      for (const { text, to } of messages) {
        if (!to) progress.said.push(text);
        if (!to || isTest) continue;
        journal.changes.unprompted.push({ ...placeFor(to), text: held.mask.apply(text) });
      }
      if (state.failure) progress.said.push(assistant.apology);
    },

    // What has been said so far does not wait for a step that may be slow.
    commit: () => journal.commit({ status: 'running' }, takeUnsent(progress)),

    async perform(effect, { idempotencyKey, again }) {
      if (effect.kind === 'http') {
        const variables = await services.variables(mentionsSecret(effect.request));
        await tellChannel(held, 'toolStarted', journal.turn.replyTo);
        return performHttp(effect, {
          http: services.http,
          mask: held.mask,
          signal: held.lease.signal,
          variables,
          idempotencyKey,
          again,
        });
      }
      const idempotent = assistant.tools.get(effect.name)?.tool.idempotent ?? false;
      const { ok, value, ran } =
        again && !idempotent ? OUTCOME_UNKNOWN : await invokeTool(scope, effect.name, effect.input, idempotencyKey);
      progress.sentByCall = undefined;
      const facts = { detail: effect.input, irreversible: ran && !idempotent };
      return ok ? { ok, value, ...facts } : { ok, reason: resultText(value), ...facts };
    },
  };
}

/** What the workflow has said and is not yet sent. The caller is to send it. */
export function takeUnsent(progress: TurnProgress): string {
  const unsent = progress.said.slice(progress.saidSent);
  progress.saidSent = progress.said.length;
  return unsent.join('\n\n');
}

/** In a shared conversation nobody else may speak for the run's owner, so a guard hears only this turn's messages. */
function evidenceOf({ journal, held }: TurnScope): Evidence['conversation'] {
  const earlier = journal.history.entries.filter(({ turnId }) => turnId !== journal.turn.id).slice(-EVIDENCE_ENTRIES);
  const lines = earlier.flatMap(({ message }): Evidence['conversation'] => {
    const texts = message.content.flatMap((block) => (block.type === 'text' ? [block] : []));
    if (message.role === 'assistant') return texts.map(({ text }) => ({ from: 'assistant', text }));
    return held.lease.conversation.shared
      ? []
      : readPersonText({ role: 'user', content: texts }).map((text) => ({ from: 'person', text }));
  });
  return [...lines, ...journal.messages.flatMap(({ text }) => (text ? [{ from: 'person' as const, text }] : []))];
}
