import type { Provisioner } from "../../config/index.js";
import type { ResourceChange } from "../../plan/index.js";
import { compatibilityProblems } from "../../schema/index.js";
import type { StateChange } from "../../state/index.js";
import { unmarkedDeep, type Value } from "../../values/index.js";
import { readDeclared } from "../objects/check-data.js";
import { configOf } from "../objects/configuration.js";
import { type Proposal, propose, surelyEqual } from "../objects/propose.js";
import { amend, type Bookkeeping, type LiveObject, plain, sensitivePathsOf, store } from "../objects/stored.js";
import { type Declared, Subject } from "../objects/subject.js";
import { Halt } from "../walk/reporter.js";
import type { Walk } from "../walk/walk.js";
import { outcomeOf } from "./outcome.js";
import { provision } from "./provisioners.js";
import type { Recorder } from "./recorder.js";

/** One planned create, update or read, and what it is to record beside the object. */
export interface Put {
  readonly instance: Declared;
  readonly change: ResourceChange;
  readonly bookkeeping: Bookkeeping;
}

/** Carries it out with the configuration as it now evaluates, and returns the resulting value. */
export async function applyPut(walk: Walk, recorder: Recorder, put: Put): Promise<Value> {
  const { instance, change } = put;
  const config = await configOf(walk, instance);
  const subject = await Subject.ofDeclared(walk, instance);
  if (!config.whollyKnown) {
    throw subject.halt(
      "Configuration is still unknown",
      "It refers to an object that this plan left out. Plan again without -target or -exclude.",
    );
  }
  if (change.action === "read") {
    const read = await readDeclared(subject, instance, config);
    await recorder.commit([
      read
        ? { kind: "put-object", object: read.stored }
        : { kind: "delete-object", address: change.address, deposedKey: undefined },
    ]);
    return read?.value ?? change.after;
  }

  const updating = change.action === "update";
  const privateData = recorder.draft.get(subject.key)?.privateData;
  const prior = updating ? { value: change.before, privateData, identity: change.beforeIdentity } : undefined;
  const proposal = await propose(subject, prior, config, false);
  requireSamePlan(subject, change, proposal);

  if (prior && surelyEqual(unmarkedDeep(prior.value), unmarkedDeep(proposal.value))) {
    // Nothing is left to change but what the state says about the object.
    await recorder.commit([
      { kind: "put-object", object: store(subject, { ...prior, value: proposal.value }, put.bookkeeping).stored },
    ]);
    return proposal.value;
  }
  const result = await subject.during(updating ? "update" : "create", prior?.value, () =>
    execute(subject, recorder, put, proposal, config),
  );
  return result.value;
}

function requireSamePlan(subject: Subject, change: ResourceChange, final: Proposal): void {
  const hidden = [...sensitivePathsOf(change.after), ...sensitivePathsOf(final.value)];
  const problems =
    final.action === "replace"
      ? [{ path: [], message: "it was to be updated, and now has to be replaced" }]
      : compatibilityProblems(subject.schema.block, unmarkedDeep(change.after), unmarkedDeep(final.value), hidden);
  if (problems.length > 0)
    throw subject.breach(
      "The final plan differs from the saved one",
      problems,
      "Unless a file or another input has changed since planning, this",
    );
}

async function execute(
  subject: Subject,
  recorder: Recorder,
  put: Put,
  proposal: Proposal,
  config: Value,
): Promise<LiveObject> {
  const { instance, change, bookkeeping } = put;
  const creating = change.action !== "update";
  const prior = creating ? subject.absent : change.before;
  const provisioners = creating ? instance.node.resource.provisioners.filter(({ when }) => when === "create") : [];

  const intent = await recorder.begin(creating ? "create" : "update", subject);
  const { type, meta } = subject;
  const reply = await subject.provider.apply({
    type,
    prior: unmarkedDeep(prior),
    planned: plain(proposal),
    config: unmarkedDeep(config),
    meta,
  });
  const { object, failed } = outcomeOf(subject, reply, proposal.value, [prior, config]);
  if (!object) {
    await recorder.commit([], reply.outcomeUnknown ? undefined : intent);
    throw new Halt();
  }

  // A new object stays tainted until its provisioners have run, so that no crash can pass it off as finished.
  const live = store(subject, object, { ...bookkeeping, tainted: creating && (failed || provisioners.length > 0) });
  await recorder.commit([...deposal(recorder, change), { kind: "put-object", object: live.stored }], intent);
  if (failed) throw new Halt();
  if (provisioners.length > 0) {
    await provisionNew(subject, instance, provisioners, live.value);
    await recorder.commit([{ kind: "put-object", object: amend(live.stored, { tainted: false }) }]);
  }
  return live;
}

/** Its provisioners may refer to a new object by name as well. Anything else sees it only once they have succeeded. */
async function provisionNew(
  subject: Subject,
  { module, iteration, address }: Declared,
  provisioners: readonly Provisioner[],
  self: Value,
): Promise<void> {
  const values = module.resources.get(address.resource.text);
  values?.set(address.key, self);
  try {
    await provision(subject, provisioners, subject.walk.scope(module, { iteration, self }));
  } finally {
    values?.delete(address.key);
  }
}

/** The old object steps aside in the same entry that stores the new one, so a failed create leaves it in its place. */
function deposal(recorder: Recorder, { address, deletion }: ResourceChange): StateChange[] {
  const old = recorder.draft.get(address.text);
  return old && deletion?.deposeAs
    ? [{ kind: "put-object", object: amend(old, { deposedKey: deletion.deposeAs }) }]
    : [];
}
