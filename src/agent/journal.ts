import { randomUUID } from 'node:crypto';
import type { Courier } from '../outbound/courier.ts';
import { Draft } from '../outbound/draft.ts';
import { announceError, factsOf, type HeldConversation } from '../outbound/held-conversation.ts';
import { screened } from '../outbound/unprompted.ts';
import type { OutboundFile } from '../sdk/channel.ts';
import type { Wake } from '../store/conversations.ts';
import type { History, HistoryMessage } from '../store/history.ts';
import type { InboxMessage } from '../store/inbox.ts';
import { type ModelCallRecord, saveCalls } from '../store/model-calls.ts';
import { newReply } from '../store/outbox.ts';
import type { Run, RunChange } from '../store/runs.ts';
import { json } from '../store/storable.ts';
import type { DraftRecord } from '../store/tables.ts';
import { TASK_CHANNEL } from '../store/tasks.ts';
import { commitTurn } from '../store/turn-commit.ts';
import type { TurnChanges, TurnRecord, TurnState } from '../store/turns.ts';
import { valuesOf } from '../workflow/machine/run-state.ts';
import { announceRun } from './announce-run.ts';

export interface TurnStart {
  record: TurnRecord;
  messages: InboxMessage[];
  draft: DraftRecord | null;
  /** It has no row yet. */
  isNew: boolean;
}

/** Told what a commit has done that concerns others. */
export interface CommitListener {
  wake(conversation: Wake): void;
  runChanged(change: RunChange): void;
}

const noChanges = (): TurnChanges => ({
  entries: [],
  files: [],
  replies: [],
  runs: [],
  calls: [],
  unprompted: [],
  signals: [],
});

const isEmpty = ({ summary, handover, ...lists }: TurnChanges) =>
  !summary && handover === undefined && Object.values(lists).every((list) => list.length === 0);

const isBlank = (text: string, files: OutboundFile[]) => !text.trim() && files.length === 0;

/**
 * A turn's record. Changes gather here, and are committed together with the turn's progress before anything is done
 * that a crash could not take back. So what is stored is always a state that another worker can carry on from.
 */
export class Journal {
  readonly turn: TurnRecord;
  readonly messages: InboxMessage[];
  readonly history: History;
  readonly draft: Draft;
  changes = noChanges();
  readonly #held: HeldConversation;
  readonly #courier: Courier;
  readonly #listener: CommitListener;
  #isNew: boolean;
  #position: number;
  #committed = '';
  #committing: Promise<unknown> = Promise.resolve();

  constructor(
    start: TurnStart,
    history: History,
    around: { held: HeldConversation; courier: Courier; listener: CommitListener },
  ) {
    this.turn = start.record;
    this.messages = start.messages;
    this.history = history;
    this.draft = new Draft(around.held, start.record, start.draft);
    this.#held = around.held;
    this.#courier = around.courier;
    this.#listener = around.listener;
    this.#isNew = start.isNew;
    this.#position = history.entries.at(-1)?.position ?? history.summaryThrough;
  }

  get isStored(): boolean {
    return !this.#isNew;
  }

  append(message: HistoryMessage, binding: string | null = null): void {
    // Kept just as the store will give it back, so that the prompt is the same whoever builds it.
    const entry = { position: ++this.#position, turnId: this.turn.id, message: JSON.parse(json(message)), binding };
    this.history.entries.push(entry);
    this.changes.entries.push(entry);
  }

  /** Takes back the entry that was just appended, and is not committed. */
  retract(): void {
    this.history.entries.pop();
    this.changes.entries.pop();
    this.#position -= 1;
  }

  summarise(text: string, through: number): void {
    Object.assign(this.history, {
      summary: text,
      summaryThrough: through,
      entries: this.history.entries.filter(({ position }) => position > through),
    });
    this.changes.summary = { text, through };
  }

  logCall(call: ModelCallRecord): void {
    this.changes.calls.push(call);
  }

  /** For a turn that breaks off: of all that it has gathered, only its calls are kept. */
  async keepCalls(): Promise<void> {
    const { db, lease, log } = this.#held;
    await saveCalls(db, lease, this.turn, this.changes.calls.splice(0)).catch((error) =>
      log.warn({ error }, 'Model calls could not be added to the call log'),
    );
  }

  /** Notes which run the turn is about, and how it stands. */
  followRun({ id, definition, state }: Run): void {
    this.turn.progress.run = {
      id,
      workflow: definition[0].id,
      state: state.position.state,
      status: state.status,
      data: valuesOf(state),
    };
  }

  changeRun({ run, events }: RunChange): void {
    this.followRun(run);
    const earlier = this.changes.runs.find((change) => change.run.id === run.id);
    if (earlier) Object.assign(earlier, { run, events: [...earlier.events, ...events] });
    else this.changes.runs.push({ run, events });
  }

  /** Commits, with a reply if there is text for one, and then delivers it. */
  commit(state: TurnState = { status: 'running' }, reply = '', files: OutboundFile[] = []): Promise<void> {
    const committed = this.#committing.then(() => this.#commit(state, reply, files));
    this.#committing = committed;
    return committed;
  }

  async #commit(state: TurnState, written: string, files: OutboundFile[]): Promise<void> {
    const { db, lease, hooks } = this.#held;
    if (!isBlank(written, files)) await this.#addReply(written, files);
    const { changes } = this;
    this.changes = noChanges();
    const snapshot = json([state, this.turn.progress]);
    if (snapshot === this.#committed && isEmpty(changes)) return;
    this.#committed = snapshot;

    changes.unprompted = (await Promise.all(changes.unprompted.map((message) => screened(message, hooks)))).flat();
    const messageIds = this.messages.map(({ id }) => id);
    const wakes = await commitTurn(db, lease, { turn: this.turn, messageIds, isFirst: this.#isNew, state, changes });
    this.#isNew = false;
    for (const wake of wakes) this.#listener.wake(wake);
    for (const change of changes.runs) {
      this.#listener.runChanged(change);
      announceRun(this.#held, change);
    }
    if (state.status === 'failed') this.#tellOfFailure(state.error);
    if (changes.replies.length > 0) await this.#courier.deliver(...changes.replies);
  }

  /** Adds a reply to the changes, as the hooks leave it. */
  async #addReply(written: string, files: OutboundFile[]): Promise<void> {
    const { mask, hooks } = this.#held;
    const facts = { ...factsOf(this.#held), text: mask.apply(written) };
    const { text, veto } = await hooks.decide('before_reply_posting', facts);
    if (veto || isBlank(text, files)) return;

    const reply = newReply(text, this.turn.replyTo);
    reply.answers = this.messages.map(({ id }) => id);
    // An edit cannot add files, so a draft waits for the next reply.
    if (files.length === 0) reply.draft = await this.draft.release();
    for (const { data, ...file } of files) {
      const fileId = randomUUID();
      this.changes.files.push({ id: fileId, data: Buffer.from(data), forReply: true });
      reply.files.push({ ...file, fileId });
    }
    this.changes.replies.push(reply);
  }

  #tellOfFailure(error: string): void {
    const { lease, log } = this.#held;
    const { id: conversation, channel } = lease.conversation;
    const advice = 'See: switchboard failed list';
    if (channel === TASK_CHANNEL) log.error({ task: this.turn.sender.id, error }, `A task failed. ${advice}`);
    else log.error({ conversation, error }, `A message was set aside. ${advice}`);
    announceError(this.#held, 'message', error);
  }
}
