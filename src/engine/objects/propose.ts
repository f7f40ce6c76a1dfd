import type { PlanReply, RemoteObject } from "../../providers/index.js";
import { attributeAt, planProblems, proposedObject } from "../../schema/index.js";
import { equals, formatPath, nullValue, type Path, unmarkedDeep, type Value, valueAtPath } from "../../values/index.js";
import { ignoreInConfig, ignoreInPlan, sensitivityAfterIgnoring } from "./ignore-changes.js";
import { heedDeferral, requireWriteOnlyNull } from "./read.js";
import { marked, plain, sensitivePathsOf } from "./stored.js";
import type { Subject } from "./subject.js";

/** What a provider would do to bring an object to its configuration. The value is marked. */
export interface Proposal extends RemoteObject {
  readonly action: "create" | "update" | "replace" | "no-op";
  readonly replacePaths: readonly Path[];
}

/** Plans a create if there is no `prior`. Both it and `config` are marked. */
export async function propose(
  subject: Subject,
  prior: RemoteObject | undefined,
  config: Value,
  forceReplace: boolean,
): Promise<Proposal> {
  const { schema } = subject;
  const wanted = unmarkedDeep(config);
  subject.check(await subject.provider.validateResource("managed", subject.type, wanted), config);
  const secrets = sensitivePathsOf(config);
  const proposal = (
    action: Proposal["action"],
    { value, privateData, identity }: PlanReply,
    replacePaths: readonly Path[] = [],
  ): Proposal => ({
    action,
    value: marked(schema, value, secrets),
    privateData,
    identity,
    replacePaths,
  });
  if (!prior) return proposal("create", await ask(subject, { value: subject.absent }, wanted, config));

  const before = unmarkedDeep(prior.value);
  const ignored = subject.resource?.lifecycle.ignoreChanges ?? [];
  const first = await ask(subject, prior, ignoreInConfig(ignored, schema.block, before, wanted), config);
  const reply = first.legacyTypeSystem ? { ...first, value: ignoreInPlan(ignored, before, first.value) } : first;

  const replacePaths = changedPaths(subject, reply, before);
  if (forceReplace || replacePaths.length > 0) {
    const fresh = { value: subject.absent, privateData: reply.privateData, identity: reply.identity };
    return proposal("replace", await ask(subject, fresh, wanted, config), replacePaths);
  }
  const kept = sensitivityAfterIgnoring(ignored, sensitivePathsOf(prior.value), secrets);
  const update = { ...proposal("update", reply), value: marked(schema, reply.value, kept) };
  const unchanged = surelyEqual(before, reply.value) && sameSensitivity(prior.value, update.value);
  return unchanged ? { ...update, action: "no-op" } : update;
}

/** Lets the provider object to a delete, and returns the private data to delete with. */
export async function proposeDelete(subject: Subject, prior: RemoteObject): Promise<Uint8Array | undefined> {
  const { absent, type, meta } = subject;
  const reply = await subject.provider.plan({ type, prior: plain(prior), proposed: absent, config: absent, meta });
  subject.check(reply, prior.value);
  heedDeferral(reply);
  if (reply.value.kind !== "null")
    throw subject.breach("Provider made an invalid plan", [{ path: [], message: "a delete must plan no object" }]);
  return reply.privateData;
}

async function ask(subject: Subject, prior: RemoteObject, config: Value, markedConfig: Value): Promise<PlanReply> {
  const { block } = subject.schema;
  const before = plain(prior);
  const proposed = proposedObject(block, before.value, config);
  const reply = await subject.provider.plan({
    type: subject.type,
    prior: before,
    proposed,
    config,
    meta: subject.meta,
  });
  subject.check(reply, markedConfig, prior.value);
  heedDeferral(reply, reply.value);
  requireWriteOnlyNull(subject, reply.value);
  const problems =
    reply.value.kind !== "object"
      ? [{ path: [], message: "it planned no object" }]
      : reply.legacyTypeSystem
        ? []
        : planProblems(block, before.value, config, reply.value, [
            ...sensitivePathsOf(markedConfig),
            ...sensitivePathsOf(prior.value),
          ]);
  if (problems.length > 0) throw subject.breach("Provider made an invalid plan", problems);
  return reply;
}

/** Providers list every attribute that would force a replacement; only those that change do. */
function changedPaths(subject: Subject, reply: PlanReply, before: Value): Path[] {
  const changed = reply.requiresReplace.filter((path) => {
    const [old, planned] = [valueAtPath(before, path), valueAtPath(reply.value, path)];
    const either = old ?? planned;
    if (!either) {
      if (path.some((_, depth) => valueAtPath(reply.value, path.slice(0, depth))?.kind === "unknown")) return true;
      throw subject.breach("Provider made an invalid plan", [
        { path, message: "it is said to force a replacement, but does not exist" },
      ]);
    }
    const missing = nullValue(either.type);
    return !surelyEqual(old ?? missing, planned ?? missing) || attributeAt(subject.schema.block, path)?.writeOnly;
  });
  return [...new Map(changed.map((path) => [formatPath(path), path])).values()];
}

export function surelyEqual(a: Value, b: Value): boolean {
  const verdict = equals(a, b);
  return verdict.kind === "bool" && verdict.value;
}

export function sameSensitivity(a: Value, b: Value): boolean {
  if (a.deepMarks === 0 && b.deepMarks === 0) return true;
  const spelled = (value: Value): string => sensitivePathsOf(value).map(formatPath).sort().join("\n");
  return spelled(a) === spelled(b);
}
