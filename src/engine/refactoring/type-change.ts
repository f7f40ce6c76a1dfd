import { displayProvider, type ResourceInstanceAddress } from "../../addresses/index.js";
import type { StoredObject } from "../../state/index.js";
import { type LiveObject, marked, requireKnown, store, upgrade } from "../objects/stored.js";
import type { Subject } from "../objects/subject.js";

/** Loads a stored object. If a move has changed its type or its provider, the new provider converts it. */
export async function loadMoved(
  subject: Subject,
  stored: StoredObject,
  origin: ResourceInstanceAddress | undefined,
): Promise<LiveObject | undefined> {
  const { source } = subject.providerAddress;
  if (!origin || (origin.resource.type === subject.type && stored.provider.source === source))
    return upgrade(subject, stored);

  const reply = await subject.provider.move({
    sourceProvider: stored.provider.source,
    sourceType: origin.resource.type,
    sourceVersion: stored.schemaVersion,
    attributes: stored.attributes,
    privateData: stored.privateData,
    identity: stored.identity,
    targetType: subject.type,
  });
  subject.check(reply);
  if (reply.value.kind === "null") {
    throw subject.halt(
      "Move is not supported",
      `${displayProvider(source)} cannot turn a ${origin.resource.type} into a ${subject.type}.`,
    );
  }
  requireKnown(subject, reply.value, "Provider moved an object to unknown values");
  return store(subject, { ...reply, value: marked(subject.schema, reply.value, stored.sensitivePaths) }, stored);
}
