/** More in one pass of the event loop would make the pass long, and keep acks and calls waiting. */
const STARTS_A_PASS = 4;
/** Even a rush that never ends leaves room for some answers. */
const PAUSE_IN_A_RUSH_MS = 50;

/** Spreads the starts of shifts out, so that a burst of messages is acknowledged first and answered second. */
export class Pace {
  readonly #rush: { isOn: boolean } | undefined;
  readonly #onMore: () => void;
  #started = 0;

  /** `onMore` is called when starts are allowed again. */
  constructor(rush: { isOn: boolean } | undefined, onMore: () => void) {
    this.#rush = rush;
    this.#onMore = onMore;
  }

  get allowsStart(): boolean {
    return this.#started < (this.#rush?.isOn ? 1 : STARTS_A_PASS);
  }

  noteStart(): void {
    if (this.#started++ > 0) return;
    const renew = () => {
      this.#started = 0;
      this.#onMore();
    };
    if (this.#rush?.isOn) setTimeout(renew, PAUSE_IN_A_RUSH_MS);
    else setImmediate(renew);
  }
}
