/** Does some work again and again, with a rest in between. It keeps no process alive. */
export class Periodic {
  readonly #stopping = new AbortController();
  readonly #restMs: number;
  readonly #work: () => Promise<void>;
  #timer: NodeJS.Timeout | undefined;
  #working: Promise<void> | undefined;

  /** The first time is after one rest, unless `now` is called. The work's signal aborts at `stop`. */
  constructor(restMs: number, work: (signal: AbortSignal) => Promise<void>, onFailure: (thrown: unknown) => void) {
    this.#restMs = restMs;
    this.#work = () => work(this.#stopping.signal).catch(onFailure);
    this.#rest();
  }

  now(): void {
    clearTimeout(this.#timer);
    this.#working = this.#work().then(() => this.#rest());
  }

  /** Waits for the work that is under way. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.#working;
    clearTimeout(this.#timer);
  }

  #rest(): void {
    this.#timer = setTimeout(() => this.now(), this.#restMs).unref();
  }
}
