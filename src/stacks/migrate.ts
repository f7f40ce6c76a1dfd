import {
  blockOf,
  type ComponentAddress,
  enclosingAddresses,
  moduleInstance,
  objectKey,
  outOfComponent,
  parseModuleInstance,
  parseTarget,
  providerConfig,
  type ResourceInstanceAddress,
  resourceInstance,
  splitComponent,
  type Target,
  within,
} from "../addresses/index.js";
import type { Configuration } from "../config/index.js";
import { type Diagnostics, error, hasErrors, warning } from "../diagnostics/index.js";
import {
  compareObjects,
  type Edit,
  kindOfState,
  type State,
  type StateChange,
  type StoredObject,
} from "../state/index.js";
import { cached, compareText } from "../values/index.js";
import { emptyRecord } from "./components/translation.js";
import type { ListedComponent } from "./list.js";

export interface AddressMapping {
  /** A module instance, a resource or an instance in the old state. The root module is the empty string. */
  readonly from: string;
  /** An address of the same kind that begins with a component's. A resource may also go to a module, and keep its name. */
  readonly to: string;
}

interface Route {
  readonly from: Target;
  readonly to: Target;
}

/** An object, where it is to be, and the component that it is then in. */
interface Arrival {
  readonly object: StoredObject;
  readonly address: ResourceInstanceAddress;
  readonly component: ComponentAddress;
  readonly listed: ListedComponent;
}

/** Copies a root module's objects into a stack's state. Each goes by the mapping that names it most closely. */
export function migrate(
  components: readonly ListedComponent[],
  { source, destination }: { readonly source: State; readonly destination: State },
  mappings: readonly AddressMapping[],
  diagnostics: Diagnostics,
): Edit | undefined {
  const refuse = (detail: string): [] => {
    diagnostics.push(error("Cannot migrate", detail));
    return [];
  };
  if (kindOfState(source) === "stack") refuse("The given state is a stack's already.");
  if (kindOfState(destination) === "module") refuse("The state to migrate into is a root module's.");
  const routes = new Map<string, Route>();
  for (const mapping of mappings) {
    const route = routeOf(mapping);
    if (typeof route === "string") refuse(route);
    else if (routes.has(route.from.text)) refuse(`${nameOf(route.from)} is mapped twice.`);
    else routes.set(route.from.text, route);
  }
  if (hasErrors(diagnostics)) return undefined;

  const declared = new Map(
    components.filter(({ status }) => status === "declared").map((each) => [each.address, each]),
  );
  const unused = new Set(routes.values());
  const taken = new Set(destination.objects.keys());
  const left: string[] = [];
  const arrivals = [...source.objects.values()].sort(compareObjects).flatMap((object): Arrival | [] => {
    const isManaged = object.address.resource.mode === "managed";
    const route = routeFor(object.address, routes);
    if (!route && isManaged) left.push(`  ${objectKey(object.address, object.deposedKey)}`);
    if (!route) return [];
    unused.delete(route);
    const arrival = arrivalOf(object, route, declared);
    // A data source is read again by the next plan.
    if (typeof arrival === "string") return isManaged ? refuse(arrival) : [];
    const key = objectKey(arrival.address, object.deposedKey);
    if (taken.has(key)) return refuse(`${object.address.text} would go to ${key}, where there is an object already.`);
    taken.add(key);
    return arrival;
  });
  for (const { from } of unused) refuse(`Nothing in the given state goes by the mapping for ${nameOf(from)}.`);
  if (hasErrors(diagnostics)) return undefined;
  if (left.length > 0)
    diagnostics.push(
      warning(
        "Objects were not migrated",
        `No mapping names these, so only the old state has them:\n${left.join("\n")}`,
      ),
    );

  const subjects = new Map(arrivals.map(({ object, address }) => [object.address.text, address.text]));
  return {
    changes: changesFor(arrivals, destination),
    subjects: Array.from(subjects, ([address, movedTo]) => ({ address, movedTo })),
  };
}

/** A string says what is wrong. */
function routeOf(mapping: AddressMapping): Route | string {
  const moduleAt = (text: string): Target | undefined => {
    const module = parseModuleInstance(text);
    return module && { modules: module.steps, resource: undefined, key: undefined, text: module.text };
  };
  const [from, to] = [mapping.from, mapping.to].map((text) => moduleAt(text) ?? parseTarget(text));
  if (!from || from.modules[0]?.kind)
    return `${JSON.stringify(mapping.from)} is not the address of a module, a resource or an instance.`;
  if (!to?.modules.some(({ kind }) => kind === "component"))
    return `${JSON.stringify(mapping.to)} is not an address that begins with a component's, such as component.app.`;
  if (to.resource && (to.resource.mode !== from.resource?.mode || to.resource.type !== from.resource.type))
    return `${nameOf(from)} cannot become ${to.text}: only a resource of the same type can.`;
  return { from, to };
}

function routeFor(
  { module, resource, text }: ResourceInstanceAddress,
  routes: ReadonlyMap<string, Route>,
): Route | undefined {
  // A module without a key is the instance that has none, since several would land on each other.
  const modules = enclosingAddresses(module).filter((_, i) => i % 2 === 1);
  const closest = ["", ...modules, within(module.text, resource.text), text].findLast((each) => routes.has(each));
  return closest === undefined ? undefined : routes.get(closest);
}

function arrivalOf(
  object: StoredObject,
  { from, to }: Route,
  declared: ReadonlyMap<string, ListedComponent>,
): Arrival | string {
  const old = object.address;
  const module = moduleInstance([...to.modules, ...old.module.steps.slice(from.modules.length)]);
  const key = to.resource && (from.key !== undefined || to.key !== undefined) ? to.key : old.key;
  const address = resourceInstance(module, to.resource ?? old.resource, key);
  const [component, inner] = splitComponent(module);
  const listed = component && declared.get(component.path);
  if (!component || !listed?.call) return `The stack declares no ${component?.path}.`;
  if ((component.steps.at(-1)?.key !== undefined) !== (listed.call.repetition !== undefined))
    return `${component.path} ${listed.call.repetition ? "sets for_each, so name one of its instances" : "takes no key"}.`;
  const target = inner.steps.reduce<Configuration | undefined>(
    (at, { name }) => at?.children.get(name),
    listed.call.configuration,
  );
  if (!target?.module.resources.has(address.resource.text))
    return `${old.text} would go to ${address.text}, which is not declared, so the next apply would delete it.`;
  return { object, address, component, listed };
}

function changesFor(arrivals: readonly Arrival[], destination: State): StateChange[] {
  const changes: StateChange[] = [];
  /** For each component, the new names of the blocks that came into it. Other dependencies are now the stack's. */
  const renamed = new Map<string, Map<string, string>>();
  for (const { object, address, component, listed } of arrivals) {
    if (!renamed.has(component.text) && !destination.components?.has(component.text))
      changes.push({
        kind: "put-component",
        component: { ...emptyRecord(component), dependencies: listed.dependencies },
      });
    cached(renamed, component.text, () => new Map()).set(blockOf(object.address), blockOf(outOfComponent(address)));
  }
  for (const { object, address, component, listed } of arrivals) {
    const { source, alias } = object.provider;
    const aliased = providerConfig("", source, alias);
    const provider = listed.call?.passed.has(aliased.text) ? aliased : providerConfig("", source);
    const dependencies = object.dependencies.flatMap((block) => renamed.get(component.text)?.get(block) ?? []);
    changes.push({
      kind: "put-object",
      object: { ...object, address, provider, dependencies: [...new Set(dependencies)].sort(compareText) },
    });
  }
  return changes;
}

function nameOf({ text }: Target): string {
  return text || "the root module";
}
