import { warning } from "../../diagnostics/index.js";
import type { ActionReason, DeferralReason, ResourceChange } from "../../plan/index.js";
import type { ImportTarget } from "../../providers/index.js";
import type { Value } from "../../values/index.js";
import { configOf, verifyPostconditions, verifyPreconditions } from "../objects/configuration.js";
import { type Proposal, propose } from "../objects/propose.js";
import { importObject } from "../objects/read.js";
import { amend, type LiveObject } from "../objects/stored.js";
import { type Declared, Subject } from "../objects/subject.js";
import { declaredBy, generateBlock } from "../refactoring/generated.js";
import type { PendingImport } from "../refactoring/imports.js";
import { addChange } from "./deferring.js";
import { refuseIfProtected } from "./deletes.js";
import type { Planner } from "./planner.js";
import { isTriggered } from "./triggers.js";

/** Plans one declared instance of a managed resource, and returns what references to it are to see. */
export async function planManaged(
  planner: Planner,
  instance: Declared,
  pending: PendingImport | undefined,
  deferral: DeferralReason | undefined,
): Promise<Value | undefined> {
  const { walk, prior, options } = planner;
  const { node, address } = instance;
  const subject = await Subject.ofDeclared(walk, instance);
  const dependencies = planner.reach.addressesOf(node);
  const skipDestroy = !node.resource.lifecycle.destroy;
  const configured = { dependencies, skipDestroy, createBeforeDestroy: planner.createFirst.has(node.address) };

  const importing = prior.draft.get(address.text) ? undefined : pending?.target;
  const current = importing ? await importObject(subject, importing) : await prior.load(subject, configured);

  await verifyPreconditions(walk, instance);
  if (options.mode === "refresh-only") {
    if (current) await verifyPostconditions(walk, instance, current.value);
    return current?.value;
  }

  if (node.generated && planner.beforeDestroy) return current?.value;

  const decided = node.generated
    ? await decideGenerated(planner, instance, subject, current, importing)
    : await decide(planner, instance, subject, current);
  const change = { ...decided, importing: importing && pending?.shown };
  addChange(planner, change, deferral);
  if (deferral && change.reason === "replace_by_triggers") {
    const detail = `Its trigger changes in this round, so the next will not see that. Replace it with -replace='${address.text}' then.`;
    walk.run.reporter.add([warning("A triggered replacement is deferred", detail, node.range)], address.text);
  }
  if (deferral) return change.after;
  if (current && importing) prior.put(current.stored);
  // No apply will touch it, so this is the moment at which its dependencies become the configured ones.
  if (current && change.action === "no-op") prior.put(amend(current.stored, { dependencies, skipDestroy }));
  if (change.deletion && !planner.beforeDestroy)
    await refuseIfProtected(subject, walk.scope(instance.module, instance));
  await verifyPostconditions(walk, instance, change.after);
  return change.after;
}

/** Writes the missing block from the imported object, and plans with it. */
async function decideGenerated(
  planner: Planner,
  instance: Declared,
  subject: Subject,
  current: LiveObject | undefined,
  importing: ImportTarget | undefined,
): Promise<ResourceChange> {
  if (!current || !importing) {
    const detail = `${subject.key} is already in the state, so no block is generated. Declare it, or remove the import.`;
    throw subject.halt("No resource block to import into", detail);
  }
  const generatedConfig = generateBlock(subject, instance, current.value);
  try {
    const described = declaredBy(planner.walk, instance, generatedConfig);
    const change = await decide(planner, described, await Subject.ofDeclared(planner.walk, described), current);
    return { ...change, generatedConfig };
  } catch (thrown) {
    // Providers often refuse a generated block, and users need it in order to mend it.
    const { address, providerAddress: provider } = subject;
    const unchanged = { action: "no-op", before: current.value, after: current.value, replacePaths: [] } as const;
    planner.changes.add({ ...unchanged, address, provider, importing, generatedConfig });
    throw thrown;
  }
}

async function decide(
  planner: Planner,
  instance: Declared,
  subject: Subject,
  current: LiveObject | undefined,
): Promise<ResourceChange> {
  const { address, node } = instance;
  const tainted = current?.stored.tainted ?? false;
  const requested = planner.options.replace.some(({ text }) => text === address.text);
  const triggered = await isTriggered(planner, instance);
  const proposal = await propose(
    subject,
    tainted ? undefined : current,
    await configOf(planner.walk, instance),
    requested || triggered,
  );

  const change: ResourceChange = {
    address,
    previousAddress: planner.prior.originOf(address),
    provider: subject.providerAddress,
    action: proposal.action === "replace" ? "delete-then-create" : proposal.action,
    reason: triggered ? "replace_by_triggers" : reasonFor(proposal, tainted, requested),
    before: current?.value ?? subject.absent,
    after: proposal.value,
    beforeIdentity: current?.identity,
    afterIdentity: proposal.identity,
    replacePaths: proposal.replacePaths,
    privateData: proposal.privateData,
  };
  if (!current || (!tainted && proposal.action !== "replace")) return change;
  if (!node.resource.lifecycle.destroy) return { ...change, action: "create-then-forget" };
  return {
    ...change,
    action: "delete-then-create",
    deletion: { dependencies: current.stored.dependencies, createBeforeDestroy: false },
  };
}

function reasonFor({ action }: Proposal, tainted: boolean, requested: boolean): ActionReason | undefined {
  if (tainted) return "replace_because_tainted";
  if (action !== "replace") return undefined;
  return requested ? "replace_by_request" : "replace_because_cannot_update";
}
