/** After this many passes of the event loop in a row with a new connection, more are taken to be waiting. */
const PASSES_IN_A_ROW = 3;

/**
 * Tells when connections are queueing at a server. Node accepts only one in each pass of the event loop, so while they
 * are, every millisecond of other work in a pass is added to the wait of each of them.
 */
export class Rush {
  #passes = 0;
  #hasAccepted = false;

  get isOn(): boolean {
    return this.#passes >= PASSES_IN_A_ROW;
  }

  noteConnection(): void {
    if (this.#passes === 0 && !this.#hasAccepted) setImmediate(() => this.#endPass());
    this.#hasAccepted = true;
  }

  #endPass(): void {
    this.#passes = this.#hasAccepted ? this.#passes + 1 : 0;
    if (this.#hasAccepted) setImmediate(() => this.#endPass());
    this.#hasAccepted = false;
  }
}
