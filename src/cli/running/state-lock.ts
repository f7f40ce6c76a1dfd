import type { Client } from "../../client/index.js";
import { release } from "../requests.js";
import { type Reporter, reportAll } from "../ui/reporter.js";

type LockRequest = Parameters<Client["lockState"]>[0];

/** A state's lock, which the daemon holds for as long as this process keeps the call open. */
export class StateLock {
  /** Empty while no lock is held. */
  handle = "";
  private readonly client: Client;
  private readonly call = new AbortController();

  constructor(client: Client) {
    this.client = client;
  }

  /**
   * False if someone else has it, which is then reported. Whatever else is wrong, the plan or the apply meets too, and
   * explains better.
   */
  async take(request: LockRequest, reporter: Reporter, interrupt: AbortSignal): Promise<boolean> {
    const giveUp = (): void => this.call.abort();
    const responses = this.client.lockState(request, { signal: this.call.signal })[Symbol.asyncIterator]();
    interrupt.addEventListener("abort", giveUp);
    try {
      const { value: response, done } = await responses.next();
      if (done) return true;
      const forget = (): void => {
        this.handle = "";
      };
      this.handle = response.handle;
      responses.next().then(forget, forget);
      return !response.stateLocked || reportAll(reporter, response.diagnostics);
    } catch (thrown) {
      if (interrupt.aborted) return true;
      throw thrown;
    } finally {
      interrupt.removeEventListener("abort", giveUp);
    }
  }

  /** Ending the call would do, but the next command could then come before the release. */
  async close(signal: AbortSignal): Promise<void> {
    if (this.handle) await release(this.client.unlockState({ handle: this.handle }, { signal }));
    this.call.abort();
  }
}
