import { type BlockAddress, objectKey, type ResourceInstanceAddress } from "../../addresses/index.js";
import type { ResourceChange } from "../../plan/index.js";
import { diffStates, type State, StateDraft, type StoredObject } from "../../state/index.js";
import { compareText, identical, type Value } from "../../values/index.js";
import { Population } from "../objects/population.js";
import { sameSensitivity } from "../objects/propose.js";
import { refresh } from "../objects/read.js";
import { amend, type Bookkeeping, type LiveObject } from "../objects/stored.js";
import type { Subject } from "../objects/subject.js";
import type { Moves } from "../refactoring/moves.js";
import { loadMoved } from "../refactoring/type-change.js";

interface Loaded extends LiveObject {
  /** Its value before it was refreshed. */
  readonly remembered: Value;
}

type Configured = Omit<Bookkeeping, "tainted">;

/** The state as planning finds it to be: moved, upgraded and refreshed, with the drift that this shows. */
export class PriorState {
  /** The objects after their moves, before any provider has seen them. */
  readonly stored: Population<StoredObject>;
  readonly draft: StateDraft;
  private readonly moved: State;
  private readonly loaded = new Map<string, Loaded | undefined>();

  constructor(
    state: State,
    private readonly moves: Moves,
    private readonly refreshing: boolean,
    private readonly onDrift: (change: ResourceChange) => void,
  ) {
    this.stored = new Population(moves.objects);
    const objects = new Map(moves.objects.map((object) => [objectKey(object.address, object.deposedKey), object]));
    this.moved = { ...state, objects };
    this.draft = new StateDraft(this.moved);
  }

  originOf(address: ResourceInstanceAddress): ResourceInstanceAddress | undefined {
    return this.moves.origins.get(address.text);
  }

  /**
   * The subject's object as it is now, or undefined if there is none. Its provider is asked only once in a plan.
   * `configured` is what its block says of it today.
   */
  load(subject: Subject, configured?: Configured): Promise<Loaded | undefined> {
    return this.fetch(subject, configured, this.refreshing);
  }

  /** The object as it is stored. One that is to be forgotten may be beyond the provider's reach already. */
  loadUnrefreshed(subject: Subject): Promise<Loaded | undefined> {
    return this.fetch(subject, undefined, false);
  }

  private async fetch(
    subject: Subject,
    configured: Configured | undefined,
    refreshing: boolean,
  ): Promise<Loaded | undefined> {
    const stored = this.draft.get(subject.key);
    if (!stored || this.loaded.has(subject.key)) return stored && this.loaded.get(subject.key);

    const upgraded = await loadMoved(subject, stored, this.originOf(subject.address));
    let current = upgraded;
    if (upgraded && refreshing) {
      // Until an apply has made the configured dependencies true, the recorded ones may still hold as well.
      const dependencies = union(stored.dependencies, configured?.dependencies ?? []);
      current = await refresh(subject, upgraded, { ...stored, ...configured, dependencies });
    } else if (upgraded && configured) {
      current = { ...upgraded, stored: amend(upgraded.stored, { ...configured, dependencies: stored.dependencies }) };
    }
    if (upgraded && subject.deposedKey === undefined) this.noteDrift(subject, upgraded, current);
    if (current) this.put(current.stored);
    else this.remove(stored);
    const loaded = current && upgraded && { ...current, remembered: upgraded.value };
    this.loaded.set(subject.key, loaded);
    return loaded;
  }

  /** Whether planning has learnt something about a managed object or an output. A move is no news. */
  hasNews(): boolean {
    return diffStates(this.moved, this.draft.snapshot()).some((change) => {
      const address =
        change.kind === "put-object"
          ? change.object.address
          : change.kind === "delete-object"
            ? change.address
            : undefined;
      return address?.resource.mode !== "data";
    });
  }

  put(object: StoredObject): void {
    this.draft.apply({ kind: "put-object", object });
  }

  remove({ address, deposedKey }: Pick<StoredObject, "address" | "deposedKey">): void {
    this.draft.apply({ kind: "delete-object", address, deposedKey });
  }

  private noteDrift(subject: Subject, before: LiveObject, now: LiveObject | undefined): void {
    const same =
      now &&
      (now.value === before.value || (identical(before.value, now.value) && sameSensitivity(before.value, now.value)));
    const previousAddress = this.originOf(subject.address);
    if (same && !previousAddress) return;
    this.onDrift({
      address: subject.address,
      previousAddress,
      provider: subject.providerAddress,
      action: same ? "no-op" : now ? "update" : "delete",
      before: before.value,
      after: now?.value ?? subject.absent,
      replacePaths: [],
    });
  }
}

/** The second list itself if it has all of the first, so that instances go on sharing it. */
function union(stored: readonly BlockAddress[], configured: readonly BlockAddress[]): readonly BlockAddress[] {
  if (stored.every((address, i) => address === configured[i])) return configured;
  return [...new Set([...stored, ...configured])].sort(compareText);
}
