import { readTurnContext } from '../sdk/turn-context.ts';
import type { PastTurn } from '../store/reports/past-turns.ts';
import { localTime } from '../time/local-time.ts';
import type { RunEvent } from '../workflow/machine/events.ts';

/** A shorter pause is not worth a step. */
const PAUSE_MS = 60_000;

const wholeSeconds = (ms: number) => Math.floor(ms / 1000) * 1000;

function contextIn({ history }: PastTurn) {
  return readTurnContext(
    history.flatMap(({ role, content }) =>
      role === 'user' ? [{ role, content: content.filter((block) => block.type === 'text') }] : [],
    ),
  );
}

/** By the clock that the turn went by, which in a kept test is not the machine's. */
const momentOf = (turn: PastTurn) => new Date(turn.events[0]?.at ?? contextIn(turn)?.now ?? turn.startedAt).getTime();

/**
 * Works out how a scenario must move its clock to follow a conversation. Short pauses are left out, so that clock runs
 * a little behind, and its timers are reckoned afresh: each fires in the step in which it did, and in no other.
 */
export class ExportClock {
  readonly start: string;
  readonly #timezone: string;
  #nowMs: number;
  #lastTurnMs: number;
  readonly #timersMs = new Map<string, number>();

  constructor(first: PastTurn) {
    this.#timezone = contextIn(first)?.timezone ?? 'UTC';
    this.#lastTurnMs = momentOf(first);
    this.#nowMs = wholeSeconds(this.#lastTurnMs);
    this.start = new Date(this.#nowMs).toISOString().replace('.000', '');
  }

  /** How far the clock must move for this turn. `isFixed`: a timer is set for a moment, and not for a length of time. */
  advanceFor(turn: PastTurn, isFixed: (event: PastTurn['events'][number]) => boolean): number {
    const byMs = Math.max(0, this.#distanceTo(turn));
    this.#nowMs += byMs;
    this.#lastTurnMs = momentOf(turn);
    for (const event of turn.events) {
      if (endsTimers(event)) for (const kind of ['wait', 'timeout']) this.#timersMs.delete(event.run_id + kind);
      if (event.type !== 'timer_set') continue;
      const behindMs = isFixed(event) ? 0 : Date.parse(event.at) - this.#nowMs;
      this.#timersMs.set(event.run_id + event.kind, Date.parse(event.until) - behindMs);
    }
    return byMs;
  }

  #distanceTo(turn: PastTurn): number {
    const toTimerMs = Math.min(...this.#timersMs.values()) - this.#nowMs;
    const turnMs = momentOf(turn);
    if (turn.events.some(({ type }) => type === 'timer_fired') && Number.isFinite(toTimerMs)) return toTimerMs;

    const dayOf = (ms: number) => localTime(new Date(ms), this.#timezone).date;
    if (turnMs - this.#lastTurnMs < PAUSE_MS && dayOf(turnMs) === dayOf(this.#nowMs)) return 0;
    return wholeSeconds(Math.min(turnMs - this.#nowMs, toTimerMs - 1));
  }
}

const endsTimers = ({ type }: RunEvent) => type === 'state_change' || type === 'timer_fired' || type === 'run_ended';
