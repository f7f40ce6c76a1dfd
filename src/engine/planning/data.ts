import type { ActionReason, DeferralReason } from "../../plan/index.js";
import { plannedDataObject } from "../../schema/index.js";
import { cached, unmarkedDeep, type Value } from "../../values/index.js";
import type { ResourceNode } from "../graph/nodes.js";
import type { Reach } from "../graph/reach.js";
import { readDeclared } from "../objects/check-data.js";
import { configOf, verifyPostconditions, verifyPreconditions } from "../objects/configuration.js";
import { marked, sensitivePathsOf } from "../objects/stored.js";
import { type Declared, Subject } from "../objects/subject.js";
import { Deferral } from "../walk/deferral.js";
import type { Planner } from "./planner.js";

/** Reads a data source now if that is safe, and otherwise plans to read it during the apply. */
export async function planData(
  planner: Planner,
  instance: Declared,
  deferral: DeferralReason | undefined,
): Promise<Value | undefined> {
  const { walk, prior, options } = planner;
  const { address, node } = instance;
  await verifyPreconditions(walk, instance);
  const config = await configOf(walk, instance);
  const subject = await Subject.ofDeclared(walk, instance);

  if (deferral) {
    subject.check(await subject.provider.validateResource("data", subject.type, unmarkedDeep(config)), config);
    throw new Deferral(deferral);
  }
  const postponed = reasonToWait(planner, instance, config);
  const read = postponed ? undefined : await readDeclared(subject, instance, config);
  if (read) prior.put(read.stored);
  else prior.remove({ address, deposedKey: undefined });
  if (options.mode === "refresh-only" && !read) return undefined;

  const value =
    read?.value ??
    marked(subject.schema, plannedDataObject(subject.schema.block, unmarkedDeep(config)), sensitivePathsOf(config));
  const reason = postponed ?? (node.resource.check === undefined ? undefined : "read_because_check_nested");
  if (reason && options.mode !== "refresh-only") {
    planner.changes.add({
      address,
      provider: subject.providerAddress,
      action: "read",
      reason,
      before: subject.absent,
      after: value,
      replacePaths: [],
    });
  }
  await verifyPostconditions(walk, instance, value);
  return value;
}

function reasonToWait(
  { reach, changes }: Planner,
  { node, module }: Declared,
  config: Value,
): ActionReason | undefined {
  if (!config.whollyKnown) return "read_because_config_unknown";
  // Within its own module, only its own instance counts.
  const isPending = (other: ResourceNode): boolean =>
    changes.isPending(other.address, other.configuration === node.configuration ? module.address.text : undefined);
  return awaitedBy(node, reach).some(isPending) ? "read_because_dependency_pending" : undefined;
}

const awaited = new WeakMap<ResourceNode, readonly ResourceNode[]>();

/** The managed resources whose changes a read has to see. With conditions, that is all that it depends on. */
function awaitedBy(node: ResourceNode, reach: Reach): readonly ResourceNode[] {
  return cached(awaited, node, () => {
    const { preconditions, postconditions } = node.resource;
    const resources =
      preconditions.length + postconditions.length > 0
        ? reach.resourcesOf(node)
        : node.waitsOn.flatMap((other) => (other.kind === "resource" ? other : reach.resourcesOf(other)));
    return [...new Set(resources)].filter(({ resource }) => resource.name.mode === "managed");
  });
}
