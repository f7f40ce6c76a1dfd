import type { Deferrable, ImportTarget, RemoteObject } from "../../providers/index.js";
import { filledWriteOnlyPaths, normalizeLegacyObject } from "../../schema/index.js";
import { unmarkedDeep, type Value } from "../../values/index.js";
import { Deferral } from "../walk/deferral.js";
import {
  type Bookkeeping,
  type LiveObject,
  marked,
  NO_BOOKKEEPING,
  plain,
  requireKnown,
  sensitivePathsOf,
  store,
} from "./stored.js";
import type { Subject } from "./subject.js";

/** Reads a managed object afresh. Undefined means that it is gone. */
export async function refresh(
  subject: Subject,
  current: RemoteObject,
  bookkeeping: Bookkeeping,
): Promise<LiveObject | undefined> {
  const { schema } = subject;
  const read = await subject.during("refresh", current.value, async () => {
    const reply = await subject.provider.read(subject.type, plain(current), subject.meta);
    subject.check(reply, current.value);
    heedDeferral(reply);
    requireKnown(subject, reply.value, "Provider read unknown values");
    requireWriteOnlyNull(subject, reply.value);
    const value = marked(schema, normalizeLegacyObject(schema.block, reply.value), sensitivePathsOf(current.value));
    return { value, privateData: reply.privateData, identity: reply.identity };
  });
  return read.value.kind === "null" ? undefined : store(subject, read, bookkeeping);
}

/** Finds an existing object, and reads it. */
export async function importObject(subject: Subject, target: ImportTarget): Promise<LiveObject> {
  const named = "id" in target ? "that id" : "that identity";
  const found = await subject.during("import", undefined, async () => {
    const reply = await subject.provider.import(subject.type, target);
    subject.check(reply);
    heedDeferral(reply);
    const [object, ...others] = reply.objects;
    if (!object || object.value.kind === "null")
      throw subject.halt("Nothing to import", `The provider found no object with ${named}.`);
    if (others.length > 0 || object.type !== subject.type) {
      throw subject.halt(
        "Import is ambiguous",
        `The provider found objects other than one ${subject.type} with ${named}.`,
      );
    }
    return { ...object, value: marked(subject.schema, object.value, []) };
  });
  const object = await refresh(subject, found, NO_BOOKKEEPING);
  if (!object)
    throw subject.halt(
      "Nothing to import",
      `No object with ${named} exists. Check it, and the provider's region or account.`,
    );
  return object;
}

/** Reads a data source whose marked configuration is wholly known. `accept` deals with the provider's diagnostics. */
export async function readData(
  subject: Subject,
  config: Value,
  accept: Subject["check"] = subject.check.bind(subject),
): Promise<LiveObject> {
  const { provider, type } = subject;
  const settings = unmarkedDeep(config);
  accept(await provider.validateResource("data", type, settings), config);
  const read = await subject.during("read", undefined, async () => {
    const reply = await provider.readData(type, settings, subject.meta);
    accept(reply, config);
    heedDeferral(reply);
    if (reply.value.kind === "null")
      throw subject.breach("Provider read nothing", [{ path: [], message: "a data source cannot be null" }]);
    requireKnown(subject, reply.value, "Provider read unknown values");
    return { value: marked(subject.schema, reply.value, sensitivePathsOf(config)) };
  });
  return store(subject, read, NO_BOOKKEEPING);
}

/** The plugin layer has already refused a deferral that the run does not allow. */
export function heedDeferral({ deferred }: Deferrable, planned?: Value): void {
  if (deferred) throw new Deferral(deferred, planned);
}

export function requireWriteOnlyNull(subject: Subject, value: Value): void {
  const paths = filledWriteOnlyPaths(subject.schema.block, value);
  if (paths.length === 0) return;
  throw subject.breach(
    "Provider returned a write-only value",
    paths.map((path) => ({ path, message: "it must always come back null" })),
  );
}
