import { type Timestamp, timestampDate } from "@bufbuild/protobuf/wkt";
import * as wire from "../../gen/tfplugin/calls_pb.js";
import { impliedType, type ResourceSchema } from "../../schema/index.js";
import type { StoredAttributes } from "../../state/index.js";
import {
  decodeJson,
  decodeMsgpack,
  encodeMsgpack,
  nullValue,
  numberValue,
  type Path,
  type PathStep,
  parseJson,
  stringValue,
  type Type,
  type Value,
} from "../../values/index.js";
import type { Deferrable, LeaseReply, ProviderDiagnostic } from "../provider.js";

export interface EncodedValue {
  readonly msgpack: Uint8Array;
}

export function encodeValue(value: Value, type: Type): EncodedValue {
  return { msgpack: encodeMsgpack(value, type) };
}

export function encodeObject(value: Value, { block }: Pick<ResourceSchema, "block">): EncodedValue {
  return encodeValue(value, impliedType(block));
}

export function encodeIdentity(
  identity: Value | undefined,
  schema: ResourceSchema,
): { identityData: EncodedValue } | undefined {
  if (!identity || identity.kind === "null" || !schema.identity) return undefined;
  return { identityData: encodeObject(identity, schema.identity) };
}

export function encodeStored(stored: StoredAttributes): { json: Uint8Array } | { flatmap: Record<string, string> } {
  return "json" in stored ? { json: Buffer.from(stored.json) } : { flatmap: Object.fromEntries(stored.flatmap) };
}

const utf8 = new TextDecoder();

/** Throws if the value is not of that type. */
export function decodeValue(value: wire.DynamicValue | undefined, type: Type): Value {
  if (value?.msgpack.length) return decodeMsgpack(value.msgpack, type);
  if (value?.json.length) return decodeJson(parseJson(utf8.decode(value.json)), type);
  return nullValue(type);
}

/** Copies, because decoded bytes would keep their whole message alive. */
export function decodePrivate(bytes: Uint8Array | undefined): Uint8Array | undefined {
  return bytes?.length ? new Uint8Array(bytes) : undefined;
}

export function decodeLease(
  reply: { readonly private?: Uint8Array; readonly renewAt?: Timestamp } | undefined,
): Omit<LeaseReply, "diagnostics"> {
  return { privateData: decodePrivate(reply?.private), renewAt: reply?.renewAt && timestampDate(reply.renewAt) };
}

export function decodeDiagnostic({ severity, summary, detail, attribute }: wire.Diagnostic): ProviderDiagnostic {
  return {
    severity: severity === wire.Diagnostic_Severity.WARNING ? "warning" : "error",
    summary,
    detail,
    path: attribute?.steps.length ? decodePath(attribute) : undefined,
  };
}

/** A path ends at a step that selects nothing, as one into a set does. */
export function decodePath({ steps }: wire.AttributePath): Path {
  const path: PathStep[] = [];
  for (const { selector } of steps) {
    if (selector.case === "attributeName") path.push({ kind: "attribute", name: selector.value });
    else if (selector.case === "elementKeyString") path.push({ kind: "index", key: stringValue(selector.value) });
    else if (selector.case === "elementKeyInt") path.push({ kind: "index", key: numberValue(Number(selector.value)) });
    else break;
  }
  return path;
}

export function decodeDeferral({ reason }: wire.Deferred): Deferrable["deferred"] {
  switch (reason) {
    case wire.Deferred_Reason.RESOURCE_CONFIG_UNKNOWN:
      return "resource_config_unknown";
    case wire.Deferred_Reason.PROVIDER_CONFIG_UNKNOWN:
      return "provider_config_unknown";
    case wire.Deferred_Reason.ABSENT_PREREQ:
      return "absent_prereq";
    default:
      return "unknown";
  }
}
