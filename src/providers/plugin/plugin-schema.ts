import { fromBinary } from "@bufbuild/protobuf";
import type { ResourceMode } from "../../addresses/index.js";
import { messageOf } from "../../diagnostics/index.js";
import { GetIdentitySchemas_ResponseSchema, GetSchema_ResponseSchema } from "../../gen/tfplugin/calls_pb.js";
import {
  type BlockSchema,
  EMPTY_BLOCK,
  type FunctionSignature,
  type ProviderSchema,
  type ResourceSchema,
  schemaProblems,
} from "../../schema/index.js";
import { compareText, sortedByKey } from "../../values/index.js";
import type { ProtocolVersion } from "../processes.js";
import { PROTOCOLS, type Protocol } from "./protocol.js";
import { decodeBlock, decodeResource, decodeSignature } from "./schema-decoding.js";
import { decodeDiagnostic } from "./wire.js";

/** A provider's replies to the two schema calls, as they came. */
export interface EncodedSchema {
  readonly protocol: ProtocolVersion;
  readonly schemas: Uint8Array;
  readonly identities: Uint8Array;
}

export interface Capabilities {
  readonly plansDeletes: boolean;
  readonly movesResources: boolean;
  /** A new process works without being asked for its schema. */
  readonly schemaCallOptional: boolean;
}

/** A resource type with problems is listed like any other, but every call about it fails. The others still work. */
export interface CheckedResource {
  readonly schema: ResourceSchema;
  readonly problems: readonly string[];
}

/** A plugin's schema. Each resource type is decoded and checked on first use. */
export class PluginSchema implements ProviderSchema {
  readonly config: BlockSchema;
  readonly meta: BlockSchema | undefined;
  readonly functions: ReadonlyMap<string, FunctionSignature>;
  readonly capabilities: Capabilities;

  private readonly protocol: Protocol;
  private readonly resources: Readonly<Record<ResourceMode, Map<string, Uint8Array | CheckedResource>>>;
  private readonly identities: ReadonlyMap<string, Uint8Array>;

  /** Throws if the provider reported errors, or a part that every run needs is invalid. */
  constructor(readonly encoded: EncodedSchema) {
    const reply = fromBinary(GetSchema_ResponseSchema, encoded.schemas, { readUnknownFields: false });
    const identities = fromBinary(GetIdentitySchemas_ResponseSchema, encoded.identities);
    this.protocol = PROTOCOLS[encoded.protocol];
    this.config = decodeBlock(reply.provider?.block, this.protocol);
    this.meta = reply.providerMeta?.block && decodeBlock(reply.providerMeta.block, this.protocol);

    const problems = [...reply.diagnostics, ...identities.diagnostics]
      .map(decodeDiagnostic)
      .filter(({ severity }) => severity === "error")
      .map(({ summary, detail }) => (detail ? `${summary}: ${detail}` : summary))
      .concat(schemaProblems(this.config), schemaProblems(this.meta ?? EMPTY_BLOCK));
    if (problems.length > 0) throw new Error(problems.join("\n"));

    this.functions = sortedByKey(Object.entries(reply.functions).map(([name, wire]) => [name, decodeSignature(wire)]));
    this.capabilities = {
      plansDeletes: reply.serverCapabilities?.planDestroy ?? false,
      movesResources: reply.serverCapabilities?.moveResourceState ?? false,
      schemaCallOptional: reply.serverCapabilities?.getProviderSchemaOptional ?? false,
    };
    this.resources = {
      managed: new Map(Object.entries(reply.resourceSchemas)),
      data: new Map(Object.entries(reply.dataSourceSchemas)),
      ephemeral: new Map(Object.entries(reply.ephemeralResourceSchemas)),
    };
    this.identities = new Map(Object.entries(identities.identitySchemas));
  }

  resource(mode: ResourceMode, type: string): ResourceSchema | undefined {
    return this.checkedResource(mode, type)?.schema;
  }

  resourceTypes(mode: ResourceMode): Iterable<string> {
    return [...this.resources[mode].keys()].sort(compareText);
  }

  checkedResource(mode: ResourceMode, type: string): CheckedResource | undefined {
    const entry = this.resources[mode].get(type);
    if (!(entry instanceof Uint8Array)) return entry;
    const checked = this.check(entry, mode === "managed" ? this.identities.get(type) : undefined);
    this.resources[mode].set(type, checked);
    return checked;
  }

  private check(resource: Uint8Array, identity: Uint8Array | undefined): CheckedResource {
    try {
      const schema = decodeResource(resource, identity, this.protocol);
      const problems = schemaProblems(schema.block);
      if (schema.version < 0 || (schema.identity?.version ?? 0) < 0) problems.push("its version is negative");
      return { schema, problems };
    } catch (thrown) {
      return { schema: { version: 0, block: EMPTY_BLOCK }, problems: [messageOf(thrown)] };
    }
  }
}
