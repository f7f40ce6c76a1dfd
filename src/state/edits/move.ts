import {
  type BlockAddress,
  blockOf,
  moduleInstance,
  type ProviderConfigAddress,
  type ResourceInstanceAddress,
  resourceInstance,
  type Target,
} from "../../addresses/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import type { StateChange } from "../journal.js";
import { objectsIn, resourceOf } from "../select.js";
import { kindOfState, type State, type StoredObject } from "../state.js";
import type { EditSubject } from "./edit.js";

/** Within one state, the departures come first and the arrivals after them. */
export interface Move {
  /** For the source. */
  readonly departures: readonly StateChange[];
  /** For the destination. */
  readonly arrivals: readonly StateChange[];
  readonly subjects: readonly EditSubject[];
}

/** The rules that differ between an instance, a resource and a module. */
interface Route {
  readonly objects: readonly StoredObject[];
  readonly newAddress: (address: ResourceInstanceAddress) => ResourceInstanceAddress;
  /** The thing that moves as a whole, and that the destination must not have yet. */
  readonly unitOf: (address: ResourceInstanceAddress) => string;
  /** Whether a stored dependency names something that has moved. */
  readonly outdates: (dependency: BlockAddress) => boolean;
}

/** Moves an instance, a resource or a module instance, from `source` to `destination`, which may be the same state. */
export function moveObjects(
  source: State,
  destination: State,
  from: Target,
  to: Target,
  diagnostics: Diagnostics,
): Move | undefined {
  const refuse = (reason: string): undefined =>
    void diagnostics.push(error("Cannot move", `${from.text} cannot move to ${to.text}: ${reason}.`));
  if (to.modules[0]?.kind || [source, destination].some((state) => kindOfState(state) === "stack"))
    return refuse("in a stack, objects move by moved blocks, and enter it by a migration");
  const [inside = []] = objectsIn(source, [from]);
  const route = from.resource ? resourceRoute(inside, from, to) : moduleRoute(inside, from, to);
  if (typeof route === "string") return refuse(route);

  const { objects, newAddress, unitOf } = route;
  const present = [...destination.objects.values()];
  const units = new Map(objects.map(({ address }) => [unitOf(address), unitOf(newAddress(address))]));
  const taken = new Set(present.map(({ address }) => unitOf(address)));
  for (const unit of units.values()) if (taken.has(unit)) return refuse(`the state has ${unit} already`);

  const providers = new Map(present.map(({ address, provider }) => [resourceOf(address), provider]));
  const moved = objects.map((object) => {
    const address = newAddress(object.address);
    return { ...object, address, provider: joinedProvider(object.provider, providers.get(resourceOf(address))) };
  });
  const leaving = new Set(source === destination ? objects : []);
  const dependents = present.filter((object) => !leaving.has(object) && isOutdated(object, route));
  return {
    departures: objects.map(({ address, deposedKey }) => ({ kind: "delete-object", address, deposedKey })),
    arrivals: [...moved, ...dependents].map((object) => ({
      kind: "put-object",
      object: isOutdated(object, route) ? { ...object, dependencies: [] } : object,
    })),
    subjects: Array.from(units, ([address, movedTo]) => ({ address, movedTo })),
  };
}

const NOTHING = "the state has nothing there";

/** Gives a reason if there is no such route. */
function resourceRoute(inside: readonly StoredObject[], from: Target, to: Target): Route | string {
  const [first] = inside;
  const { resource } = to;
  if (!first) return NOTHING;
  if (!resource) return "the destination must name a resource too";
  if (resource.mode !== first.address.resource.mode) return "a managed resource and a data source cannot swap roles";
  if (resource.type !== first.address.resource.type) return "a resource keeps its type";

  const module = moduleInstance(to.modules);
  const block = blockOf(first.address);
  const outdates = (dependency: BlockAddress): boolean => dependency === block;
  // Without a key, the address means the instance that has none, if there is one.
  const instance = inside.filter(({ address }) => address.key === from.key);
  if (instance.length > 0) {
    const address = resourceInstance(module, resource, to.key);
    return { objects: instance, newAddress: () => address, unitOf: ({ text }) => text, outdates };
  }
  if (to.key !== undefined) return "it is a whole resource with count or for_each, so name one of its instances";
  const newAddress: Route["newAddress"] = ({ key }) => resourceInstance(module, resource, key);
  return { objects: inside, newAddress, unitOf: resourceOf, outdates };
}

/** Here an address without a key means the module instance that has none, and never all of them. */
function moduleRoute(inside: readonly StoredObject[], from: Target, to: Target): Route | string {
  const depth = from.modules.length;
  const objects = inside.filter(({ address }) => address.module.steps[depth - 1]?.key === from.modules.at(-1)?.key);
  if (objects.length === 0) return inside.length === 0 ? NOTHING : "its instances have keys, so move them one by one";
  if (to.resource) return "the destination must name a module too";

  // Dependencies have no keys, so they still hold for the other instances of a module that has some.
  const modules = objects.map(({ address }) => address.module);
  const paths = [...new Set(modules.filter(({ text, path }) => text === path).map(({ path }) => `${path}.`))];
  return {
    objects,
    newAddress: ({ module, resource, key }) =>
      resourceInstance(moduleInstance([...to.modules, ...module.steps.slice(depth)]), resource, key),
    unitOf: ({ module }) => module.text,
    outdates: (dependency) => paths.some((path) => dependency.startsWith(path)),
  };
}

/** As in Terraform, such an object loses its whole list, which the next apply records again from the configuration. */
function isOutdated({ deposedKey, dependencies }: StoredObject, { outdates }: Route): boolean {
  return deposedKey === undefined && dependencies.some(outdates);
}

/** A resource has one provider for all its instances, unless they each choose one by key. */
function joinedProvider(own: ProviderConfigAddress, theirs: ProviderConfigAddress | undefined): ProviderConfigAddress {
  return theirs && theirs.key === undefined ? theirs : own;
}
