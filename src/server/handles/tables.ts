import { MEGABYTE } from "../../limits/index.js";
import type { Settings } from "../../settings/index.js";
import type { OpenStore } from "../../store/index.js";
import type { Call, Owner } from "../rpc/call.js";
import type { StatusError } from "../rpc/status.js";
import { exhausted } from "../rpc/status.js";
import type { HandleKind, Handles, Holding } from "./handles.js";
import { LocalHandles } from "./local-handles.js";
import { HandleRecords, type Head } from "./records.js";
import { SharedHandles } from "./shared-handles.js";

const LONGEST_TICK_MS = 20_000;
/** How many ticks without a mark show that no daemon is using a handle. */
const QUIET_TICKS = 3;

/** The handles of every kind: in the store if daemons share it, and otherwise in memory. */
export class HandleTables {
  /** How often `tick` is to be called. */
  readonly tickMs: number;
  readonly #settings: Settings;
  readonly #records: HandleRecords | undefined;
  readonly #all: Pick<Handles<never>, "held">[] = [];
  readonly #shared: Pick<SharedHandles<never>, "markUsed" | "tidy">[] = [];
  /** What calls are opening. */
  readonly #reserved = new Set<Holding>();
  #surveying: Promise<Survey> | undefined;

  constructor(store: OpenStore, settings: Settings) {
    this.tickMs = Math.min(LONGEST_TICK_MS, settings["keep-handles-for"] / (QUIET_TICKS + 1));
    this.#settings = settings;
    this.#records = store.isShared ? new HandleRecords(store) : undefined;
  }

  get size(): number {
    return this.#held().filter(({ isOpen }) => isOpen).length;
  }

  add<T>(kind: HandleKind<T>): Handles<T> {
    const shared = this.#records && new SharedHandles(kind, this.#records, this.tickMs);
    if (shared) this.#shared.push(shared);
    const handles = shared ?? new LocalHandles(kind, this.#settings["keep-handles-for"]);
    this.#all.push(handles);
    return handles;
  }

  /** Rejects with a `StatusError` unless the caller may open one more thing, of that size. */
  async admit(owner: Owner, bytes: number): Promise<void> {
    this.#reserved.delete(await this.#reserve(owner, bytes));
  }

  /** As `admit`, and keeps the room until the call ends, so that calls at the same time cannot all be given it. */
  async reserve({ owner, defer }: Call, bytes: number): Promise<void> {
    const room = await this.#reserve(owner, bytes);
    defer(() => this.#reserved.delete(room));
  }

  /** Removes from the store the handles that are closed or have expired, whichever daemon opened them. */
  async tick(): Promise<void> {
    if (!this.#records) return;
    for (const handles of this.#shared) await handles.markUsed();
    const { heads, kept } = await this.#survey(this.#records);
    for (const head of heads) {
      const patienceMs = head.isOpen ? this.#settings["keep-handles-for"] : QUIET_TICKS * this.tickMs;
      if (Date.now() - head.usedAt > patienceMs && !kept.has(head.handle)) await this.#records.remove(head);
    }
  }

  async #reserve(owner: Owner, bytes: number): Promise<Holding> {
    // Some may have been closed through other daemons.
    if (this.#records && this.#refusal(owner, bytes)) await this.#survey(this.#records);
    const refusal = this.#refusal(owner, bytes);
    if (refusal) throw refusal;
    const room = { owner, bytes, isOpen: true };
    this.#reserved.add(room);
    return room;
  }

  #survey(records: HandleRecords): Promise<Survey> {
    const survey = async (): Promise<Survey> => {
      const heads = await records.heads();
      const open = heads.filter(({ isOpen }) => isOpen);
      const kept = new Set(open.flatMap(({ keeps }) => keeps));
      const handles = new Set(open.map(({ handle }) => handle));
      for (const table of this.#shared) table.tidy(handles, kept);
      return { heads, kept };
    };
    this.#surveying ??= survey().finally(() => (this.#surveying = undefined));
    return this.#surveying;
  }

  #refusal(owner: Owner, bytes: number): StatusError | undefined {
    const settings = this.#settings;
    const own = [...this.#held(), ...this.#reserved].filter((holding) => holding.owner === owner);
    if (own.filter(({ isOpen }) => isOpen).length >= settings["max-handles"])
      return exhausted(settings, "max-handles", "You have too many handles open");
    const total = own.reduce((sum, holding) => sum + holding.bytes, bytes);
    if (total <= settings["max-handles-mb"] * MEGABYTE) return undefined;
    return exhausted(settings, "max-handles-mb", "Your open handles would hold too much");
  }

  #held(): Holding[] {
    return this.#all.flatMap((handles) => [...handles.held()]);
  }
}

interface Survey {
  readonly heads: readonly Head[];
  /** By those that are open. */
  readonly kept: ReadonlySet<string>;
}
