import {
  type ComponentAddress,
  intoComponent,
  objectKey,
  outOfComponent,
  splitComponent,
  within,
} from "../../addresses/index.js";
import type { InputValue } from "../../config/index.js";
import type { Plan, ResourceChange } from "../../plan/index.js";
import {
  EMPTY_STATE,
  type State,
  type StateChange,
  type StoredComponent,
  type StoredObject,
} from "../../state/index.js";
import { cached } from "../../values/index.js";

// A stack has one state and one plan, whose addresses begin with a component's. The engine gets each component's share.

/** One component instance in a stack's state. */
export interface Share {
  readonly record: StoredComponent;
  /** As a root module's would be. */
  readonly state: State;
}

/** By address. Objects whose component has no record count as one with an empty record. */
export function sharesOf({ components, objects }: State): Map<string, Share> {
  const shares = new Map<string, Share & { readonly objects: Map<string, StoredObject> }>();
  const shareOf = (address: ComponentAddress): Map<string, StoredObject> =>
    cached(shares, address.text, () => {
      const own = new Map<string, StoredObject>();
      return {
        record: components?.get(address.text) ?? emptyRecord(address),
        state: { ...EMPTY_STATE, objects: own },
        objects: own,
      };
    }).objects;
  for (const { address } of components?.values() ?? []) shareOf(address);
  for (const object of objects.values()) {
    const [component] = splitComponent(object.address.module);
    const address = outOfComponent(object.address);
    if (component) shareOf(component).set(objectKey(address, object.deposedKey), { ...object, address });
  }
  return shares;
}

export function emptyRecord(address: ComponentAddress): StoredComponent {
  return { address, inputs: new Map(), outputs: new Map(), providers: new Map(), dependencies: [] };
}

/** Gives each component's share of a stack's plan, as the engine made it but for its variables. */
export function plansOf(plan: Plan): (component: ComponentAddress) => Plan {
  const [stored, prior] = [sharesOf(plan.storedState), sharesOf(plan.priorState)];
  const byComponent = <T>(items: readonly T[], changeOf: (item: T) => ResourceChange): Map<string | undefined, T[]> => {
    const groups = new Map<string | undefined, T[]>();
    for (const item of items)
      cached(groups, splitComponent(changeOf(item).address.module)[0]?.text, () => []).push(item);
    return groups;
  };
  const changes = byComponent(plan.changes, (change) => change);
  const deferred = byComponent(plan.deferred, ({ change }) => change);
  const lower = (change: ResourceChange): ResourceChange => ({
    ...change,
    address: outOfComponent(change.address),
    previousAddress: change.previousAddress && outOfComponent(change.previousAddress),
  });
  return ({ text }) => ({
    ...plan,
    stack: undefined,
    variables: new Map(),
    applyTimeVariables: [],
    storedState: stored.get(text)?.state ?? EMPTY_STATE,
    priorState: prior.get(text)?.state ?? EMPTY_STATE,
    changes: changes.get(text)?.map(lower) ?? [],
    deferred: deferred.get(text)?.map(({ reason, change }) => ({ reason, change: lower(change) })) ?? [],
    complete: !deferred.has(text),
    outputs: [],
    drift: [],
    relevantAttributes: [],
  });
}

/** A component's inputs are worked out afresh for each use of its plan, since some may have been unknown. */
export function withVariables(plan: Plan, inputs: ReadonlyMap<string, InputValue>): Plan {
  return { ...plan, variables: new Map(Array.from(inputs, ([name, { value }]) => [name, value])) };
}

export function liftChange(component: ComponentAddress, change: ResourceChange): ResourceChange {
  return {
    ...change,
    address: intoComponent(component, change.address),
    previousAddress: change.previousAddress && intoComponent(component, change.previousAddress),
  };
}

/** Only a component's objects reach the stack's state this way. */
export function liftStateChanges(component: ComponentAddress, changes: readonly StateChange[]): StateChange[] {
  return changes.flatMap((change): StateChange | [] => {
    if (change.kind === "delete-object") return { ...change, address: intoComponent(component, change.address) };
    if (change.kind !== "put-object") return [];
    return { ...change, object: { ...change.object, address: intoComponent(component, change.object.address) } };
  });
}

/** For any address that is held as text. */
export function liftText(component: ComponentAddress, text: string): string {
  return within(component.text, text);
}
