import { hasUnknownKey } from "../../addresses/index.js";
import type { LeaseReply } from "../../providers/index.js";
import { impliedType, planProblems } from "../../schema/index.js";
import { DYNAMIC_UNKNOWN, EPHEMERAL, unknownValue, unmarkedDeep, type Value, withMarks } from "../../values/index.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import { bindingOf, type ResourceNode } from "../graph/nodes.js";
import { Deferral, orDeferral } from "../walk/deferral.js";
import { iterationsOf } from "../walk/instances.js";
import { succeeds } from "../walk/reporter.js";
import type { Walk } from "../walk/walk.js";
import { configOf, verifyPostconditions, verifyPreconditions } from "./configuration.js";
import { heedDeferral } from "./read.js";
import { marked, sensitivePathsOf } from "./stored.js";
import { type Declared, declared, Subject } from "./subject.js";

/** The longest wait that a timer can hold. */
const MAX_DELAY = 2 ** 31 - 1;

/** Opens a block's instances. They are kept alive until the walk ends, and are never stored. */
export async function openEphemeral(walk: Walk, node: ResourceNode, module: ModuleInstance): Promise<void> {
  const { name, repetition } = node.resource;
  const iterations = await iterationsOf(walk, repetition, module, name.text);
  const values = module.addResource(name.text, repetition);
  await walk.run.limiter.each(iterations, (iteration) =>
    walk.run.limiter.run(async () => {
      const instance = declared(node, module, iteration);
      await verifyPreconditions(walk, instance);
      const opened = await orDeferral(() => open(walk, instance));
      if (opened instanceof Deferral) walk.deferredBlocks.add(node.address);
      const value = withMarks(opened instanceof Deferral ? DYNAMIC_UNKNOWN : opened, EPHEMERAL);
      values.set(iteration.key, value);
      await verifyPostconditions(walk, instance, value);
    }),
  );
}

async function open(walk: Walk, instance: Declared): Promise<Value> {
  const { block } = bindingOf(instance.node).schema;
  const config = await configOf(walk, instance);
  if (hasUnknownKey(instance.address.text)) throw new Deferral("instance_count_unknown");
  if (!config.whollyKnown) return unknownValue(impliedType(block));

  const subject = await Subject.ofDeclared(walk, instance);
  const settings = unmarkedDeep(config);
  subject.check(await subject.provider.validateResource("ephemeral", subject.type, settings), config);
  const opened = await subject.during("open", undefined, async () => {
    const reply = await subject.provider.openEphemeral(subject.type, settings);
    subject.check(reply, config);
    heedDeferral(reply);
    keepAlive(subject, reply);
    const problems = planProblems(block, subject.absent, settings, reply.value, [[]]);
    if (problems.length > 0) throw subject.breach("Provider opened an invalid object", problems);
    return { value: withMarks(marked(subject.schema, reply.value, sensitivePathsOf(config)), EPHEMERAL) };
  });
  return opened.value;
}

/** A renewal gets the latest private data, and the close gets the opening's. */
function keepAlive(subject: Subject, opening: LeaseReply): void {
  const { provider, type, absent } = subject;
  let timer: NodeJS.Timeout | undefined;
  let renewal: Promise<unknown> | undefined;
  let closing = false;

  const renew = async (lease: LeaseReply): Promise<{ value: Value }> => {
    const reply = await provider.renewEphemeral(type, lease.privateData);
    subject.check(reply);
    schedule(reply);
    return { value: absent };
  };
  const schedule = (lease: LeaseReply): void => {
    if (!lease.renewAt || closing) return;
    const delay = lease.renewAt.getTime() - subject.walk.run.context.host.now().getTime();
    timer = setTimeout(
      () => {
        renewal = succeeds(subject.during("renew", undefined, () => renew(lease)));
      },
      Math.min(Math.max(delay, 0), MAX_DELAY),
    );
  };

  schedule(opening);
  subject.walk.cleanups.push(async () => {
    closing = true;
    clearTimeout(timer);
    await renewal;
    await subject.during("close", undefined, async () => {
      subject.check(await provider.closeEphemeral(type, opening.privateData));
      return { value: absent };
    });
  });
}
