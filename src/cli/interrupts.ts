const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** Catches the first two Ctrl-Cs or SIGTERMs, so that work can end in good order. A third ends the process. */
export class Interrupts {
  private readonly once = new AbortController();
  private readonly twice = new AbortController();
  readonly first = this.once.signal;
  readonly second = this.twice.signal;

  constructor() {
    for (const signal of SIGNALS) process.on(signal, this.onSignal);
  }

  close(): void {
    for (const signal of SIGNALS) process.off(signal, this.onSignal);
  }

  private readonly onSignal = (): void => {
    if (this.first.aborted) {
      this.close();
      this.twice.abort();
    }
    this.once.abort();
  };
}
