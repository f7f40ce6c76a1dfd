import { blockOf, type ResourceInstanceAddress, resourceInstance, within } from "../../addresses/index.js";
import { allModules, type Configuration, type Resource } from "../../config/index.js";
import { type Diagnostics, warning } from "../../diagnostics/index.js";
import type { StoredObject } from "../../state/index.js";
import { cached } from "../../values/index.js";
import { destination, isAt, type MoveStatement } from "./move-statements.js";

export interface Moves {
  /** Every stored object, at its new address. */
  readonly objects: readonly StoredObject[];
  /** Where each instance that moved was stored, by its new address. */
  readonly origins: ReadonlyMap<string, ResourceInstanceAddress>;
}

/** One instance's current and deposed objects, which move together. */
interface Traveller {
  readonly origin: ResourceInstanceAddress;
  address: ResourceInstanceAddress;
  readonly objects: StoredObject[];
}

/** Renames stored objects as the `moved` blocks say, and as adding or removing `count` implies. */
export function applyMoves(
  root: Configuration,
  statements: readonly MoveStatement[],
  stored: Iterable<StoredObject>,
  diagnostics: Diagnostics,
): Moves {
  const byAddress = new Map<string, Traveller>();
  for (const object of stored) {
    const { address } = object;
    cached(byAddress, address.text, () => ({ origin: address, address, objects: [] })).objects.push(object);
  }
  const travellers = [...byAddress.values()];

  const blocks = resourceBlocks(root);
  for (const traveller of travellers) {
    const to = impliedDestination(traveller.address, blocks.get(blockOf(traveller.address)));
    const mentioned = (statement: MoveStatement): boolean =>
      [statement.from, statement.to].some(
        (end) => end.resource && isAt({ ...statement, wholeBlock: true }, end, traveller.address),
      );
    if (to && !byAddress.has(to.text) && !statements.some(mentioned)) traveller.address = to;
  }
  for (const statement of statements) applyStatement(statement, travellers, diagnostics);

  const moved = travellers.filter(({ origin, address }) => origin.text !== address.text);
  return {
    objects: travellers.flatMap(({ origin, address, objects }) =>
      origin === address ? objects : objects.map((object) => ({ ...object, address })),
    ),
    origins: new Map(moved.map(({ origin, address }) => [address.text, origin])),
  };
}

function impliedDestination(
  address: ResourceInstanceAddress,
  block: Resource | undefined,
): ResourceInstanceAddress | undefined {
  const kind = block?.repetition?.kind;
  if (!block || kind === "for_each" || address.key !== (kind === "count" ? undefined : 0)) return undefined;
  return resourceInstance(address.module, address.resource, kind === "count" ? 0 : undefined);
}

/** Nothing moves onto a place that has objects: a resource, an instance or a module instance, as the statement names. */
function applyStatement(statement: MoveStatement, travellers: readonly Traveller[], diagnostics: Diagnostics): void {
  const placeOf = (address: ResourceInstanceAddress): string => {
    if (statement.to.resource)
      return statement.wholeBlock ? within(address.module.text, address.resource.text) : address.text;
    return JSON.stringify(address.module.steps.slice(0, statement.prefix.length + statement.to.modules.length));
  };
  const occupied = new Set(
    travellers.filter(({ address }) => isAt(statement, statement.to, address)).map(({ address }) => placeOf(address)),
  );
  const blocked: string[] = [];
  for (const traveller of travellers) {
    const to = destination(statement, traveller.address);
    if (to && occupied.has(placeOf(to))) blocked.push(`  ${traveller.address.text} cannot become ${to.text}`);
    else if (to) traveller.address = to;
  }
  if (blocked.length === 0) return;
  const detail = `The state already has objects there, so these stay where they are, and will be deleted if nothing declares them:\n${blocked.join("\n")}`;
  diagnostics.push(warning("Move is blocked", detail, statement.range));
}

function resourceBlocks(root: Configuration): Map<string, Resource> {
  const blocks = new Map<string, Resource>();
  for (const { path, module } of allModules(root))
    for (const [name, resource] of module.resources) blocks.set(within(path, name), resource);
  return blocks;
}
