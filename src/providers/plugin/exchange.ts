import type { DescMessage, Message, MessageInitShape, MessageShape } from "@bufbuild/protobuf";
import type { GenMessage } from "@bufbuild/protobuf/codegenv2";
import type { ResourceMode } from "../../addresses/index.js";
import { messageOf } from "../../diagnostics/index.js";
import type * as wire from "../../gen/tfplugin/calls_pb.js";
import { impliedType, type ResourceSchema } from "../../schema/index.js";
import { DYNAMIC_NULL, nullValue, type Value } from "../../values/index.js";
import type { Method } from "../channel.js";
import type { Deferrable, ProviderDiagnostic, RemoteObject } from "../provider.js";
import { type Connection, NoReply } from "./connection.js";
import type { PluginSchema } from "./plugin-schema.js";
import { decodeDeferral, decodeDiagnostic, decodePrivate, decodeValue } from "./wire.js";

type Diagnosed = GenMessage<Message & { diagnostics: wire.Diagnostic[] }>;

/**
 * One request to a plugin and its reply. Whatever goes wrong on the way joins the provider's own diagnostics, and
 * leaves an undefined reply or a null value, so that callers have only one path to follow.
 */
export class Exchange {
  readonly diagnostics: ProviderDiagnostic[] = [];
  /** The request may have arrived, and no object that we can use came back. */
  inDoubt = false;

  constructor(
    private readonly connection: Connection,
    private readonly schema: PluginSchema,
    private readonly deferralAllowed: boolean,
  ) {}

  /** Undefined unless the provider has that type, with a valid schema. */
  resource(mode: ResourceMode, type: string): ResourceSchema | undefined {
    const resource = this.schema.checkedResource(mode, type);
    if (resource?.problems.length === 0) return resource.schema;
    if (resource) this.blame("Invalid provider schema", `declares ${type} wrongly: ${resource.problems.join("; ")}.`);
    else this.fail("Unknown resource type", `has no ${MODE_NAMES[mode]} ${JSON.stringify(type)}.`);
    return undefined;
  }

  async send<I extends DescMessage, O extends Diagnosed>(
    method: Method<I, O>,
    request: () => MessageInitShape<I>,
  ): Promise<MessageShape<O> | undefined> {
    try {
      const reply = await this.connection.call(method, request());
      for (const diagnostic of reply.diagnostics) this.diagnostics.push(decodeDiagnostic(diagnostic));
      return reply;
    } catch (thrown) {
      this.inDoubt = thrown instanceof NoReply;
      if (this.inDoubt)
        this.diagnostics.push({ severity: "error", summary: "Provider failed", detail: messageOf(thrown) });
      else this.fail("Invalid request to a provider", `cannot be sent this ${method.name}: ${messageOf(thrown)}.`);
      return undefined;
    }
  }

  value(encoded: wire.DynamicValue | undefined, schema: Pick<ResourceSchema, "block"> | undefined): Value {
    if (!schema) return DYNAMIC_NULL;
    const type = impliedType(schema.block);
    try {
      return decodeValue(encoded, type);
    } catch (thrown) {
      this.inDoubt = true;
      this.blame(
        "Invalid reply from a provider",
        `returned an object that does not fit its schema: ${messageOf(thrown)}.`,
      );
      return nullValue(type);
    }
  }

  object(
    schema: ResourceSchema | undefined,
    state: wire.DynamicValue | undefined,
    privateData: Uint8Array | undefined,
    encodedIdentity: wire.Identity | undefined,
  ): RemoteObject {
    const identity = encodedIdentity && this.value(encodedIdentity.identityData, schema?.identity);
    return {
      value: this.value(state, schema),
      privateData: decodePrivate(privateData),
      identity: identity?.kind === "null" ? undefined : identity,
    };
  }

  deferral(deferred: wire.Deferred | undefined): Deferrable["deferred"] {
    if (!deferred) return undefined;
    if (this.deferralAllowed) return decodeDeferral(deferred);
    this.blame("Unexpected deferral", "put this object off to a later plan, though it was told that it may not.");
    return undefined;
  }

  /** `predicate` is a sentence about the provider, without its subject. */
  fail(summary: string, predicate: string): void {
    const detail = `The provider ${this.connection.providerName} ${predicate}`;
    this.diagnostics.push({ severity: "error", summary, detail });
  }

  private blame(summary: string, predicate: string): void {
    this.fail(summary, `${predicate} This is a bug in the provider: tell its maintainers.`);
  }
}

const MODE_NAMES: Readonly<Record<ResourceMode, string>> = {
  managed: "resource type",
  data: "data source",
  ephemeral: "ephemeral resource type",
};
