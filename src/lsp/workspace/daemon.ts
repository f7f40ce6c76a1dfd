import { type Client, connect, FurrowError } from "../../client/index.js";

const ATTEMPTS = 3;

/** The way to the daemon, and to whichever one follows it. */
export class Daemon {
  private connecting: Promise<Client> | undefined;
  private reachedBefore = false;

  /** Does work that can safely be repeated, and repeats it if the daemon or a handle was lost on the way. */
  async retrying<T>(work: (client: Client) => Promise<T>, signal?: AbortSignal): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      signal?.throwIfAborted();
      this.connecting ??= this.reach();
      const { connecting } = this;
      try {
        return await work(await connecting);
      } catch (thrown) {
        const code = thrown instanceof FurrowError ? thrown.code : undefined;
        const connected = await connecting.then(Boolean, () => false);
        if ((code === "unavailable" || !connected) && this.connecting === connecting) await this.close();
        // A call is also cancelled when another one finds their client dead, and closes it.
        const lost = code === "unavailable" || code === "not_found" || code === "cancelled";
        if (!lost || !connected || attempt === ATTEMPTS) throw thrown;
      }
    }
  }

  async close(): Promise<void> {
    const { connecting } = this;
    this.connecting = undefined;
    await connecting?.then((client) => client.close()).catch(() => {});
  }

  /** An editor can stay open through an upgrade, so only its first connection replaces a daemon of another build. */
  private async reach(): Promise<Client> {
    if (process.env.FURROW_DAEMON === "off") return connect({ reconnectMs: 0 });
    const running = (): Promise<Client> => connect({ start: false, reconnectMs: 0 });
    const successor = this.reachedBefore ? await running().catch(() => undefined) : undefined;
    if (successor) return successor;
    await (await connect()).close();
    this.reachedBefore = true;
    return running();
  }
}

export function reasonOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}
