import { blockOf, objectKey } from "../../src/addresses/index.js";

/** Checks every pair of a plan's operations against the ordering rules, naively, and says which pairs break one. */
export function orderingViolations(plan, needs, events) {
  const operations = plan.changes.flatMap((change) => operationsOf(plan, change, events));
  const leadsTo = storedReach(plan.priorState);
  return operations.flatMap((first) =>
    operations
      .filter((second) => second.started >= 0 && mustPrecede(first, second, needs, leadsTo))
      .filter(
        (second) =>
          !(first.started < 0 && first.mayVanish) && (first.completed < 0 || first.completed > second.started),
      )
      .map((second) => `${second.name} began before ${first.name} had succeeded`),
  );
}

/** The blocks that a block's stored dependencies lead to, in any number of steps. */
function storedReach({ objects }) {
  const needs = (block) =>
    [...objects.values()]
      .filter(({ address }) => blockOf(address) === block)
      .flatMap(({ dependencies }) => dependencies);
  return (block) => {
    const reached = new Set(needs(block));
    for (const other of reached) for (const next of needs(other)) reached.add(next);
    return reached;
  };
}

function operationsOf(plan, change, events) {
  const { address, action, deletion, deposedKey } = change;
  const stored = plan.priorState.objects.get(objectKey(address, deposedKey))?.dependencies ?? [];
  const operation = (kind, key) => {
    const at = (status) =>
      events.findIndex(
        (event) =>
          event.operation === kind &&
          event.status === status &&
          event.address.text === address.text &&
          event.deposedKey === key,
      );
    const name = `${kind} ${objectKey(address, key)}`;
    // An update may turn out to have nothing to do.
    const facts = { deletes: kind === "delete", late: deletion?.createBeforeDestroy, mayVanish: kind === "update" };
    return {
      name,
      address,
      block: blockOf(address),
      stored,
      change,
      started: at("started"),
      completed: at("completed"),
      ...facts,
    };
  };
  const put = action === "update" ? "update" : action.includes("create") ? "create" : undefined;
  return [
    ...(put ? [operation(put, undefined)] : []),
    ...(deletion ? [operation("delete", deletion.deposeAs ?? deposedKey)] : []),
  ];
}

function mustPrecede(a, b, needs, leadsTo) {
  const [from, to] = [a.address.module, b.address.module];
  if (a === b || (from.path === to.path && from.text !== to.text)) return false;
  if (!a.deletes && !b.deletes) return needs.get(b.block)?.has(a.block) ?? false;
  // Where an edit has turned a dependency round, the objects' records hold both directions, and either may win.
  if (a.deletes && b.deletes) return a.stored.includes(b.block) && !leadsTo(b.block).has(a.block);
  const [deletion, put] = a.deletes ? [a, b] : [b, a];
  const related =
    deletion.change === put.change || deletion.stored.includes(put.block) || put.stored.includes(deletion.block);
  return related && (deletion.late ? b : a) === deletion;
}
