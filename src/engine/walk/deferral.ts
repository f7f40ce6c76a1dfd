import type { DeferralReason } from "../../plan/index.js";
import type { Value } from "../../values/index.js";

/** Thrown where work on an object cannot go on until a later round. Only a walk that allows deferral throws it. */
export class Deferral {
  constructor(
    readonly reason: DeferralReason,
    /** As much as the provider could plan. */
    readonly planned?: Value,
  ) {}
}

export async function orDeferral<T>(work: () => Promise<T>): Promise<T | Deferral> {
  try {
    return await work();
  } catch (thrown) {
    if (thrown instanceof Deferral) return thrown;
    throw thrown;
  }
}
