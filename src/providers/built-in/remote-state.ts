import { messageOf } from "../../diagnostics/index.js";
import { blockSchema, impliedType, type ResourceSchema } from "../../schema/index.js";
import { DYNAMIC, isMapping, nullValue, objectValue, STRING, type Value } from "../../values/index.js";
import type { ValueReply } from "../provider.js";
import { attributeOf, failure, NO_DIAGNOSTICS } from "./replies.js";

/** Gives another state's root outputs. It rejects with a message for users, also if there is no such state. */
export type RemoteStateReader = (request: RemoteStateRequest) => Promise<ReadonlyMap<string, Value>>;

export interface RemoteStateRequest {
  /** A backend's type, such as `local`. */
  readonly backend: string;
  /** The backend's arguments, wholly known. */
  readonly config: ReadonlyMap<string, Value>;
  readonly workspace: string;
}

export const REMOTE_STATE_SCHEMA: ResourceSchema = {
  version: 0,
  block: blockSchema({
    attributes: {
      backend: { type: STRING, required: true },
      config: { type: DYNAMIC, optional: true },
      defaults: { type: DYNAMIC, optional: true },
      outputs: { type: DYNAMIC, computed: true },
      workspace: { type: STRING, optional: true },
    },
  }),
};

/** The `terraform_remote_state` data source. Backends are a layer above this one, hence the reader. */
export async function readRemoteState(config: Value, reader: RemoteStateReader | undefined): Promise<ValueReply> {
  try {
    if (!reader)
      throw new Error("This run cannot read other states, so terraform_remote_state is not supported in it.");
    const defaults = entriesOf(config, "defaults");
    const outputs = await reader({
      backend: textOf(config, "backend") ?? "",
      config: entriesOf(config, "config"),
      workspace: textOf(config, "workspace") ?? "default",
    });
    const result = new Map(isMapping(config) ? config.entries : []);
    result.set("outputs", objectValue(new Map([...defaults, ...outputs])));
    return { value: objectValue(result), diagnostics: NO_DIAGNOSTICS };
  } catch (thrown) {
    return failure(nullValue(impliedType(REMOTE_STATE_SCHEMA.block)), "Cannot read remote state", messageOf(thrown));
  }
}

function textOf(config: Value, name: string): string | undefined {
  const value = attributeOf(config, name);
  return value.kind === "string" ? value.value : undefined;
}

function entriesOf(config: Value, name: string): ReadonlyMap<string, Value> {
  const value = attributeOf(config, name);
  if (value.kind === "null") return new Map();
  if (!isMapping(value)) throw new Error(`The "${name}" argument must be an object or a map.`);
  return value.entries;
}
