import { objectKey, type ProviderConfigAddress, type ResourceInstanceAddress } from "../addresses/index.js";
import { decodeStoredObject, type ProviderSchemas, type ResourceSchema, sensitivePaths } from "../schema/index.js";
import { compareObjects, type State, type StoredObject } from "../state/index.js";
import { CodecError, JsonSyntaxError, markPaths, SENSITIVE, type Value } from "../values/index.js";

/** An object has no schema or does not fit it. Without one, there is no telling which of its parts are secret. */
export class UnreadableObjectError extends Error {
  override readonly name = "UnreadableObjectError";
}

/** A stored object, or a change to one. */
export interface Located {
  readonly address: ResourceInstanceAddress;
  readonly deposedKey?: string | undefined;
  readonly provider: ProviderConfigAddress;
}

export function schemaOf(object: Located, schemas: ProviderSchemas): ResourceSchema {
  const { mode, type } = object.address.resource;
  const { source } = object.provider;
  const schema = schemas.get(source)?.resource(mode, type);
  if (schema) return schema;
  throw unreadable(object, schemas.has(source) ? `${source} has no type ${type}` : `${source} is not installed`);
}

/** The object's value, marked sensitive where the state or the schema says so. */
export function decodeObject(object: StoredObject, schema: ResourceSchema): Value {
  try {
    const value = decodeStoredObject(schema.block, object.attributes);
    return markPaths(value, [...object.sensitivePaths, ...sensitivePaths(schema.block, value)], SENSITIVE);
  } catch (thrown) {
    if (!(thrown instanceof CodecError || thrown instanceof JsonSyntaxError)) throw thrown;
    throw unreadable(
      object,
      "it does not fit the installed provider's schema; a refresh-only apply brings it up to date",
    );
  }
}

function unreadable({ address, deposedKey }: Located, reason: string): UnreadableObjectError {
  return new UnreadableObjectError(`${objectKey(address, deposedKey)} cannot be shown: ${reason}.`);
}

/** In address order, with an instance's deposed objects after its current one. */
export function objectsInOrder(state: State): StoredObject[] {
  return [...state.objects.values()].sort(compareObjects);
}
