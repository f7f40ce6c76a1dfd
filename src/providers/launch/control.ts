import { GRPCController, GRPCStdio, type StdioData_Channel } from "../../gen/plugin/process_pb.js";
import { Channel, EMPTY_MESSAGE, failedWith, pathOf, Status } from "../channel.js";
import { PROTOCOLS } from "../plugin/protocol.js";
import type { PluginEndpoint } from "../processes.js";

const HEALTH_CHECK = "/grpc.health.v1.Health/Check";

/** Counting misses, not time, keeps a pause of our own from looking like the plugin's. */
const MISSES_ALLOWED = 4;

/** The launcher's own connection to a plugin, apart from the one on which a run calls it. */
export class Control {
  private readonly channel: Channel;
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(private readonly endpoint: PluginEndpoint) {
    this.channel = new Channel(endpoint);
  }

  /** Makes the schema call for its effect on the process. False if no answer came. */
  askForSchema(timeoutMs: number): Promise<boolean> {
    const path = pathOf(PROTOCOLS[this.endpoint.protocol].methods.getProviderSchema);
    return this.channel.send(path, EMPTY_MESSAGE, timeoutMs).then(
      () => true,
      () => false,
    );
  }

  /** A plugin blocks once its unread output fills a buffer. `openSink` is called once for each of its streams. */
  drainOutput(openSink: () => (bytes: Uint8Array) => void): void {
    const sinks = new Map<StdioData_Channel, (bytes: Uint8Array) => void>();
    this.channel.follow(GRPCStdio.method.streamStdio, ({ channel, data }) => {
      const sink = sinks.get(channel) ?? openSink();
      sinks.set(channel, sink);
      sink(data);
    });
  }

  /** Any answer counts, even a refusal. HTTP/2 pings would not do: Go servers hang up on clients that send many. */
  watchHealth(unresponsiveMs: number, onUnresponsive: () => void): void {
    const intervalMs = unresponsiveMs / MISSES_ALLOWED;
    let misses = 0;
    const check = async (): Promise<void> => {
      try {
        await this.channel.send(HEALTH_CHECK, EMPTY_MESSAGE, intervalMs);
        misses = 0;
      } catch (thrown) {
        const missed = failedWith(thrown, Status.deadlineExceeded) || failedWith(thrown, Status.unavailable);
        misses = missed ? misses + 1 : 0;
        if (misses === MISSES_ALLOWED) onUnresponsive();
      }
    };
    this.timer = setInterval(check, intervalMs);
  }

  requestShutdown(): void {
    // The process often ends before it replies.
    if (!this.closed) this.channel.call(GRPCController.method.shutdown, {}).catch(() => {});
  }

  close(): void {
    this.closed = true;
    clearInterval(this.timer);
    this.channel.close();
  }
}
