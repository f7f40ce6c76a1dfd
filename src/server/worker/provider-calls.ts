import type { ProviderSource } from "../../addresses/index.js";
import type { FunctionReply, Provider, ProviderHost, Reply } from "../../providers/index.js";
import type { ProviderCall } from "../jobs.js";
import type { Task } from "./task.js";

const BATCH_CALLS = 500;
const BATCH_MS = 1000;

/** Times a job's provider calls, and reports them to the main thread in batches. */
export class ProviderCalls {
  readonly #task: Task;
  #batch: ProviderCall[] = [];
  #timer: NodeJS.Timeout | undefined;

  constructor(task: Task) {
    this.#task = task;
  }

  observing(host: ProviderHost): ProviderHost {
    return {
      schema: (source) => host.schema(source),
      start: async (source) => this.#observed(source, await host.start(source)),
    };
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (this.#batch.length > 0) this.#task.link.call("reportProviderCalls", this.#batch).catch(() => {});
    this.#batch = [];
  }

  #observed(source: ProviderSource, provider: Provider): Provider {
    const timed =
      <Args extends unknown[], Result extends Reply | FunctionReply>(
        method: (...args: Args) => Promise<Result>,
        call: string,
        typeOf?: (...args: Args) => string,
      ) =>
      async (...args: Args): Promise<Result> => {
        const [startedAt, start] = [Date.now(), performance.now()];
        const reply = await method.apply(provider, args);
        const milliseconds = performance.now() - start;
        this.#add({ source, call, type: typeOf?.(...args), startedAt, milliseconds, hasFailed: hasFailed(reply) });
        return reply;
      };
    const first = (type: string, ..._: unknown[]): string => type;
    const inRequest = ({ type }: { readonly type: string }): string => type;
    return {
      validateConfig: timed(provider.validateConfig, "validate_config"),
      validateResource: timed(provider.validateResource, "validate_resource", (_, type) => type),
      configure: timed(provider.configure, "configure"),
      upgradeState: timed(provider.upgradeState, "upgrade_state", first),
      upgradeIdentity: timed(provider.upgradeIdentity, "upgrade_identity", first),
      read: timed(provider.read, "read", first),
      plan: timed(provider.plan, "plan", inRequest),
      apply: timed(provider.apply, "apply", inRequest),
      import: timed(provider.import, "import", first),
      move: timed(provider.move, "move", ({ targetType }) => targetType),
      readData: timed(provider.readData, "read_data", first),
      openEphemeral: timed(provider.openEphemeral, "open_ephemeral", first),
      renewEphemeral: timed(provider.renewEphemeral, "renew_ephemeral", first),
      closeEphemeral: timed(provider.closeEphemeral, "close_ephemeral", first),
      callFunction: timed(provider.callFunction, "call_function"),
      stop: () => provider.stop(),
      close: () => provider.close(),
    };
  }

  #add(call: ProviderCall): void {
    if (this.#batch.push(call) >= BATCH_CALLS) this.flush();
    else this.#timer ??= setTimeout(() => this.flush(), BATCH_MS);
  }
}

function hasFailed(reply: Reply | FunctionReply): boolean {
  return "diagnostics" in reply ? reply.diagnostics.some(({ severity }) => severity === "error") : "error" in reply;
}
