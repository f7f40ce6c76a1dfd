/** Counts work in progress. */
export class Activity {
  #count = 0;
  #waiting: (() => void)[] = [];
  #idleTimer: NodeJS.Timeout | undefined;

  async during<T>(work: () => Promise<T>): Promise<T> {
    this.#count++;
    try {
      return await work();
    } finally {
      if (--this.#count === 0) {
        this.#idleTimer?.refresh();
        for (const resume of this.#waiting.splice(0)) resume();
      }
    }
  }

  async idle(): Promise<void> {
    if (this.#count > 0) await new Promise<void>((resolve) => this.#waiting.push(resolve));
  }

  onIdleFor(milliseconds: number, act: () => void): void {
    this.#idleTimer = setTimeout(() => this.#count === 0 && act(), milliseconds).unref();
  }
}

/** The promise's value, or undefined if that takes too long. */
export async function within<T>(milliseconds: number, promise: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<undefined>((resolve) => {
    timer = setTimeout(() => resolve(undefined), milliseconds);
  });
  try {
    return await Promise.race([promise, late]);
  } finally {
    clearTimeout(timer);
  }
}
