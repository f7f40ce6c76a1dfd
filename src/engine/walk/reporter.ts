import { type Diagnostic, hasErrors } from "../../diagnostics/index.js";

/** Ends a piece of work whose failure has been reported. What depends on it is skipped; the rest goes on. */
export class Halt {}

/** Whether the work finished. Anything thrown but a `Halt` is a bug, and passes. */
export async function succeeds(work: Promise<unknown>): Promise<boolean> {
  try {
    await work;
    return true;
  } catch (thrown) {
    if (thrown instanceof Halt) return false;
    throw thrown;
  }
}

/** One mistake in a block with thousands of instances is still one mistake. */
const MAX_INSTANCES = 10;

/** Passes diagnostics on, each once. */
export class Reporter {
  errored = false;
  private readonly seen = new Map<string, Set<string | undefined>>();

  constructor(private readonly send: (diagnostic: Diagnostic) => void) {}

  /** `address` names the instance that they concern. */
  add(diagnostics: readonly Diagnostic[], address?: string): void {
    for (const diagnostic of diagnostics) {
      this.errored ||= diagnostic.severity === "error";
      if (this.isNew(diagnostic, address)) this.send(address === undefined ? diagnostic : { ...diagnostic, address });
    }
  }

  /** Reports them, and halts if one is an error. */
  check(diagnostics: readonly Diagnostic[], address?: string): void {
    if (diagnostics.length === 0) return;
    this.add(diagnostics, address);
    if (hasErrors(diagnostics)) throw new Halt();
  }

  /** Reports the error, and returns the `Halt` to throw. */
  halt(diagnostic: Diagnostic, address?: string): Halt {
    this.add([diagnostic], address);
    return new Halt();
  }

  private isNew({ severity, summary, detail, range }: Diagnostic, address: string | undefined): boolean {
    const key = [severity, summary, detail, range?.file.name, range?.start].join("\0");
    const addresses = this.seen.get(key) ?? new Set();
    // What validation said of a whole block need not be said again of each instance.
    if (addresses.has(address) || addresses.has(undefined) || addresses.size === MAX_INSTANCES) return false;
    this.seen.set(key, addresses.add(address));
    return true;
  }
}
