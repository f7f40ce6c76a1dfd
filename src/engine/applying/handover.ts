/** The result of one operation, for the other half of the same instance's change to wait on. */
export class Handover {
  /** Whether the operation succeeded. */
  readonly outcome: Promise<boolean>;
  /** Only the first call counts. */
  settle: (succeeded: boolean) => void = () => {};

  constructor() {
    this.outcome = new Promise((resolve) => {
      this.settle = resolve;
    });
  }
}
