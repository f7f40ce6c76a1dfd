import type { DescMessage, DescMethod, MessageInitShape, MessageShape } from "@bufbuild/protobuf";
import { messageOf } from "../../diagnostics/index.js";
import { Channel, EMPTY_MESSAGE, failedWith, type Method, pathOf, Status } from "../channel.js";
import type { PluginEndpoint, PluginProcesses, ProviderBinary, RunningPlugin } from "../processes.js";
import { PluginSchema } from "./plugin-schema.js";
import { type Methods, PROTOCOLS } from "./protocol.js";

const SCHEMA_TIMEOUT_MS = 120_000;
const STOP_TIMEOUT_MS = 10_000;

/** A request was sent, or may have been, and no reply came. The message is for users. */
export class NoReply extends Error {}

/** A run's hold on one plugin process. */
export class Connection {
  static async open(binary: ProviderBinary, processes: PluginProcesses, needsSchemaCall: boolean): Promise<Connection> {
    const endpoint = binary.running ?? (await processes.launch(binary, needsSchemaCall));
    return new Connection(binary, processes, endpoint, new Channel(endpoint));
  }

  readonly methods: Methods;
  /** Such as `registry.terraform.io/hashicorp/aws 5.100.0`. */
  readonly providerName: string;
  private closing: Promise<void> | undefined;

  private constructor(
    binary: ProviderBinary,
    private readonly processes: PluginProcesses,
    private readonly endpoint: PluginEndpoint | RunningPlugin,
    private readonly channel: Channel,
  ) {
    this.methods = PROTOCOLS[endpoint.protocol].methods;
    this.providerName = `${binary.source} ${binary.version}`;
  }

  get gaveSchema(): boolean {
    return "gaveSchema" in this.endpoint && this.endpoint.gaveSchema === true;
  }

  /** Rejects with a `NoReply`. */
  call<I extends DescMessage, O extends DescMessage>(
    method: Method<I, O>,
    request: MessageInitShape<I>,
  ): Promise<MessageShape<O>> {
    return this.channel.call(method, request).catch((thrown) => this.explain(method, thrown));
  }

  /** Rejects with a message for users. */
  async readSchema(timeoutMs: number = SCHEMA_TIMEOUT_MS): Promise<PluginSchema> {
    const { getProviderSchema, getResourceIdentitySchemas } = this.methods;
    const send = (method: DescMethod): Promise<Uint8Array> =>
      this.channel.send(pathOf(method), EMPTY_MESSAGE, timeoutMs);
    const schemas = await send(getProviderSchema).catch((thrown) => this.explain(getProviderSchema, thrown));
    const identities = await send(getResourceIdentitySchemas).catch((thrown) =>
      failedWith(thrown, Status.unimplemented) ? EMPTY_MESSAGE : this.explain(getResourceIdentitySchemas, thrown),
    );
    try {
      return new PluginSchema({ protocol: this.endpoint.protocol, schemas, identities });
    } catch (thrown) {
      throw new Error(`The provider ${this.providerName} gave no usable schema: ${messageOf(thrown)}`);
    }
  }

  async stop(): Promise<void> {
    // If this fails, the running calls go on or fail too, and either way report for themselves.
    await this.channel.call(this.methods.stopProvider, {}, STOP_TIMEOUT_MS).catch(() => {});
  }

  close(): Promise<void> {
    if (!this.closing) {
      this.channel.close();
      this.closing = "id" in this.endpoint ? this.processes.release(this.endpoint.id) : Promise.resolve();
    }
    return this.closing;
  }

  private async explain(method: DescMethod, thrown: unknown): Promise<never> {
    const provider = `The provider ${this.providerName}`;
    if (failedWith(thrown, Status.unimplemented)) throw new NoReply(`${provider} does not implement ${method.name}.`);
    const cause = messageOf(thrown);
    const explanation =
      "id" in this.endpoint
        ? await this.processes.explain(this.endpoint.id).catch(() => undefined)
        : `It should be running at ${this.endpoint.target}.`;
    throw new NoReply(`${provider} did not answer ${method.name} (${cause.trim()}). ${explanation ?? ""}`.trimEnd());
  }
}
