import { create } from "@bufbuild/protobuf";
import { type InstanceKey, type ResourceInstanceAddress, resourceInstance } from "../../addresses/index.js";
import * as stored from "../../gen/furrow/storage/v1/change_pb.js";
import type { Value as StoredValue } from "../../gen/furrow/storage/v1/value_pb.js";
import type { Value } from "../../values/index.js";
import type { ResourceChange } from "../plan.js";
import { ACTION_REASONS, ACTIONS } from "./enums.js";
import { present } from "./refusal.js";
import type { TableReader, TableWriter } from "./tables.js";
import { decodePath, decodeValue, encodePath, sameValue, type ValueWriter } from "./values.js";

export function encodeChange(change: ResourceChange, tables: TableWriter, values: ValueWriter): stored.ResourceChange {
  const encode = (value: Value): StoredValue => values.encode(value, change.address.resource.type);
  const { deletion } = change;
  const before = encode(change.before);
  const after = change.after === change.before ? before : encode(change.after);
  return create(stored.ResourceChangeSchema, {
    address: encodeAddress(change.address, tables),
    deposedKey: change.deposedKey,
    previousAddress: change.previousAddress && encodeAddress(change.previousAddress, tables),
    provider: tables.providers.positionOf(change.provider),
    action: ACTIONS.encode(change.action),
    reason: change.reason && ACTION_REASONS.encode(change.reason),
    before,
    after: sameValue(before, after) ? undefined : after,
    beforeIdentity: change.beforeIdentity && encode(change.beforeIdentity),
    afterIdentity: change.afterIdentity && encode(change.afterIdentity),
    replacePaths: change.replacePaths.map(encodePath),
    privateData: change.privateData,
    importing: encodeImport(change.importing, encode),
    generatedConfig: change.generatedConfig,
    deletion: deletion && {
      dependencies: tables.dependencies.positionOf(deletion.dependencies),
      createBeforeDestroy: deletion.createBeforeDestroy,
      deposeAs: deletion.deposeAs,
    },
  });
}

export function decodeChange(message: stored.ResourceChange, tables: TableReader): ResourceChange {
  const { deletion } = message;
  const before = decodeValue(message.before, tables);
  return {
    address: decodeAddress(present(message.address, "an address"), tables),
    deposedKey: message.deposedKey,
    previousAddress: message.previousAddress && decodeAddress(message.previousAddress, tables),
    provider: tables.provider(message.provider),
    action: ACTIONS.decode(message.action),
    reason: message.reason === stored.ActionReason.UNSPECIFIED ? undefined : ACTION_REASONS.decode(message.reason),
    before,
    after: message.after ? decodeValue(message.after, tables) : before,
    beforeIdentity: message.beforeIdentity && decodeValue(message.beforeIdentity, tables),
    afterIdentity: message.afterIdentity && decodeValue(message.afterIdentity, tables),
    replacePaths: message.replacePaths.map(decodePath),
    // A copy, since a view would keep its whole section in memory.
    privateData: message.privateData && Uint8Array.from(message.privateData),
    importing: decodeImport(message.importing, tables),
    generatedConfig: message.generatedConfig,
    deletion: deletion && {
      dependencies: tables.dependencies(deletion.dependencies),
      createBeforeDestroy: deletion.createBeforeDestroy,
      deposeAs: deletion.deposeAs,
    },
  };
}

type StoredImport = stored.ResourceChange["importing"];

function encodeImport(importing: ResourceChange["importing"], encode: (value: Value) => StoredValue): StoredImport {
  if (!importing) return { case: undefined };
  if ("id" in importing) return { case: "importId", value: importing.id };
  return { case: "importIdentity", value: encode(importing.identity) };
}

function decodeImport(importing: StoredImport, tables: TableReader): ResourceChange["importing"] {
  if (importing.case === "importId") return { id: importing.value };
  return importing.value && { identity: decodeValue(importing.value, tables) };
}

function encodeAddress(
  { module, resource, key }: ResourceInstanceAddress,
  tables: TableWriter,
): stored.InstanceAddress {
  return create(stored.InstanceAddressSchema, {
    module: tables.modules.positionOf(module),
    resource: tables.resources.positionOf(resource),
    key: encodeKey(key),
  });
}

function encodeKey(key: InstanceKey): stored.InstanceAddress["key"] {
  if (key === undefined) return { case: undefined };
  return typeof key === "number" ? { case: "index", value: BigInt(key) } : { case: "name", value: key };
}

function decodeAddress(
  { module, resource, key }: stored.InstanceAddress,
  tables: TableReader,
): ResourceInstanceAddress {
  const instanceKey = key.case === "index" ? Number(key.value) : key.value;
  return resourceInstance(tables.module(module), tables.resource(resource), instanceKey);
}
