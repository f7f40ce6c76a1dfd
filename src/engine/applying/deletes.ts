import { blockOf, objectKey } from "../../addresses/index.js";
import type { ResourceChange } from "../../plan/index.js";
import type { StateChange } from "../../state/index.js";
import { unmarkedDeep, type Value } from "../../values/index.js";
import { store, storedValue } from "../objects/stored.js";
import { Subject } from "../objects/subject.js";
import { removalOf } from "../refactoring/removals.js";
import { Halt } from "../walk/reporter.js";
import type { Walk } from "../walk/walk.js";
import { outcomeOf } from "./outcome.js";
import { provision } from "./provisioners.js";
import type { Recorder } from "./recorder.js";

/** Deletes the object that a change was planned for. If that fails, it stays in the state, as the provider left it. */
export async function applyDelete(walk: Walk, recorder: Recorder, change: ResourceChange): Promise<void> {
  const { address } = change;
  const deposedKey = change.deletion?.deposeAs ?? change.deposedKey;
  const stored = recorder.draft.get(objectKey(address, deposedKey));
  if (!stored) return;
  const subject = await Subject.ofStored(walk, stored, walk.graph.resources.get(blockOf(address)));
  const { absent, type, meta } = subject;
  const before = storedValue(stored, subject.schema) ?? change.before;

  await subject.during("delete", before, async () => {
    // As in Terraform, neither a tainted object nor a deposed one gets its destroy provisioners.
    if (!stored.tainted && deposedKey === undefined) await provisionFarewell(subject, before);
    const intent = await recorder.begin("delete", subject);
    const planned = {
      value: absent,
      privateData: change.privateData ?? stored.privateData,
      identity: change.beforeIdentity,
    };
    const reply = await subject.provider.apply({ type, prior: unmarkedDeep(before), planned, config: absent, meta });
    const { object, failed } = outcomeOf(subject, reply, absent, [before]);

    const changes: StateChange[] = [];
    if (object) changes.push({ kind: "put-object", object: store(subject, object, stored).stored });
    else if (!failed) changes.push({ kind: "delete-object", address, deposedKey });
    await recorder.commit(changes, reply.outcomeUnknown ? undefined : intent);
    if (failed) throw new Halt();
    return { value: absent };
  });
}

/** They come from the resource's block, or from the `removed` block that took its place. */
async function provisionFarewell(subject: Subject, before: Value): Promise<void> {
  const { walk, address } = subject;
  const node = walk.graph.resources.get(blockOf(address));
  const removal = node ? undefined : removalOf(walk.root.configuration, blockOf(address));
  const configuration = node?.configuration ?? removal?.configuration;
  const provisioners = (node?.resource ?? removal?.block)?.provisioners.filter(({ when }) => when === "destroy") ?? [];
  if (!configuration || provisioners.length === 0) return;
  const scope = walk.scope(walk.instanceAt(address.module, configuration), {
    iteration: { key: address.key },
    self: before,
  });
  await provision(subject, provisioners, scope);
}
