import type { RemoteObject } from "../../providers/index.js";
import {
  type BlockSchema,
  decodeStoredObject,
  impliedType,
  type ResourceSchema,
  withoutWriteOnly,
  withSchemaMarks,
} from "../../schema/index.js";
import type { StoredObject } from "../../state/index.js";
import {
  CodecError,
  decodeJson,
  encodeJson,
  markedPaths,
  markPaths,
  type Path,
  parseJson,
  SENSITIVE,
  unknownAsNull,
  unmarkedDeep,
  type Value,
} from "../../values/index.js";
import type { Subject } from "./subject.js";

/** A stored object in its provider's current schema, together with its marked value. */
export interface LiveObject extends RemoteObject {
  readonly stored: StoredObject;
}

/** What the state keeps about an object besides what its provider returned. */
export type Bookkeeping = Pick<StoredObject, "tainted" | "dependencies" | "createBeforeDestroy" | "skipDestroy">;

export const NO_BOOKKEEPING: Bookkeeping = { tainted: false, dependencies: [], createBeforeDestroy: false };

/** Attributes that this process has just encoded, and so need not decode. */
class FreshAttributes {
  readonly json: string;
  readonly #value: Value;

  constructor(value: Value, block: BlockSchema) {
    this.json = encodeJson(unmarkedDeep(value), impliedType(block));
    this.#value = value;
  }

  get value(): Value {
    return this.#value;
  }
}

/** Makes the record of an object whose value is marked. */
export function store(subject: Subject, object: RemoteObject, bookkeeping: Bookkeeping): LiveObject {
  const { version, block, identity: identitySchema } = subject.schema;
  const { value, privateData, identity } = object;
  const stored: StoredObject = {
    address: subject.address,
    deposedKey: subject.deposedKey,
    provider: subject.providerAddress,
    tainted: bookkeeping.tainted,
    schemaVersion: version,
    attributes: new FreshAttributes(value, block),
    sensitivePaths: sensitivePathsOf(value),
    identity:
      identitySchema && identity && identity.kind !== "null"
        ? {
            schemaVersion: identitySchema.version,
            json: encodeJson(unknownAsNull(identity), impliedType(identitySchema.block)),
          }
        : undefined,
    privateData,
    dependencies: bookkeeping.dependencies,
    createBeforeDestroy: bookkeeping.createBeforeDestroy,
    skipDestroy: bookkeeping.skipDestroy,
  };
  return { stored, value, privateData, identity };
}

/** The same object under another record. */
export function amend(
  stored: StoredObject,
  changes: Partial<Bookkeeping & Pick<StoredObject, "deposedKey">>,
): StoredObject {
  return { ...stored, ...changes };
}

/** The marked value, if it can be had without a provider. */
export function storedValue(stored: StoredObject, schema: ResourceSchema | undefined): Value | undefined {
  if (stored.attributes instanceof FreshAttributes) return stored.attributes.value;
  if (!schema) return undefined;
  if (stored.address.resource.mode === "managed" && stored.schemaVersion !== schema.version) return undefined;
  try {
    return marked(schema, decodeStoredObject(schema.block, stored.attributes), stored.sensitivePaths);
  } catch (thrown) {
    // The schema has changed under an object that this run leaves alone.
    if (thrown instanceof CodecError) return undefined;
    throw thrown;
  }
}

function storedIdentity({ identity }: StoredObject, schema: ResourceSchema): Value | undefined {
  if (!identity || identity.schemaVersion !== schema.identity?.version) return undefined;
  return decodeJson(parseJson(identity.json), impliedType(schema.identity.block));
}

/** Brings a stored object to the current schema. The provider is asked even if the versions are equal. */
export async function upgrade(subject: Subject, stored: StoredObject): Promise<LiveObject | undefined> {
  const { schema, provider, type } = subject;
  if (
    stored.schemaVersion > schema.version ||
    (stored.identity?.schemaVersion ?? 0) > (schema.identity?.version ?? Infinity)
  ) {
    throw subject.halt(
      "Object is newer than its provider",
      `${subject.key} was stored by a later version of its provider than the one in use. Upgrade the provider.`,
    );
  }
  const reply = await provider.upgradeState(type, stored.schemaVersion, stored.attributes);
  subject.check(reply, (reply.diagnostics.length > 0 && storedValue(stored, schema)) || subject.absent);
  if (reply.value.kind === "null") return undefined;
  requireKnown(subject, reply.value, "Provider upgraded an object to unknown values");

  let identity = storedIdentity(stored, schema);
  if (!identity && stored.identity && schema.identity) {
    const upgraded = await provider.upgradeIdentity(type, stored.identity);
    subject.check(upgraded);
    identity = upgraded.value;
  }
  const value = marked(schema, withoutWriteOnly(schema.block, reply.value), stored.sensitivePaths);
  const object = { value, privateData: stored.privateData, identity };
  let record: StoredObject | undefined;
  return {
    ...object,
    // A refresh nearly always replaces this record unread, so it is encoded only on demand.
    get stored(): StoredObject {
      record ??= store(subject, object, stored).stored;
      return record;
    },
  };
}

/** Marks a provider's value as sensitive at the given paths, and wherever its schema says. */
export function marked(schema: ResourceSchema, value: Value, paths: readonly Path[]): Value {
  return withSchemaMarks(schema.block, markPaths(value, paths, SENSITIVE));
}

export function sensitivePathsOf(value: Value): Path[] {
  return markedPaths(value, SENSITIVE);
}

/** The object as a provider may see it. */
export function plain({ value, privateData, identity }: RemoteObject): RemoteObject {
  return { value: unmarkedDeep(value), privateData, identity };
}

export function requireKnown(subject: Subject, value: Value, summary: string): void {
  if (!value.whollyKnown)
    throw subject.breach(summary, [{ path: [], message: "every attribute must be known by now" }]);
}
