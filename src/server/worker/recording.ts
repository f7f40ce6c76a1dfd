import { StateError, type StateHolder } from "../../backends/index.js";
import type { Backend } from "../../config/index.js";
import type { Diagnostics } from "../../diagnostics/index.js";
import type * as engine from "../../engine/index.js";
import type { ApplyEvent } from "../../plan/index.js";
import { type StateEdit, UnfinishedFiles, withStateEdit } from "../../runs/index.js";
import type { ProviderSchemas } from "../../schema/index.js";
import { type Journal, type State, stateToRecords } from "../../state/index.js";
import type { StateSource } from "../jobs.js";
import type { EventStream } from "./event-stream.js";
import { Patches, type PatchOptions } from "./patches.js";
import { reasonsFor } from "./refusal.js";
import { rescue } from "./rescue.js";
import { holderOf } from "./states.js";
import type { Task } from "./task.js";

type Options = PatchOptions & { readonly state: StateSource; readonly lockTimeoutMilliseconds: number };

/** How a run changes a state: under its lock, through its journal, and with patches for the client. */
export class Recording {
  /** The engine has reported something other than a diagnostic. */
  started = false;
  readonly #task: Task;
  readonly #options: Options;
  readonly #events: EventStream;
  /** The journal may have results that the state lacks. */
  #isBehind = false;

  constructor(task: Task, options: Options, events: EventStream) {
    this.#task = task;
    this.#options = options;
    this.#events = events;
  }

  async locked<T>(
    backend: Backend | undefined,
    work: (edit: StateEdit, holder: StateHolder) => Promise<T>,
  ): Promise<T> {
    const [task, { state, lockTimeoutMilliseconds }] = [this.#task, this.#options];
    // A client has had its patches by the time that the state is written.
    const holder = await holderOf(task, state, backend, async () => {});
    const wait = { runId: task.job.id, timeoutMs: lockTimeoutMilliseconds, signal: task.link.signal };
    const { file } = holder;
    if (!file) return withStateEdit(holder, wait, (edit) => work(edit, holder));

    const unfinished = new UnfinishedFiles(task.job.home);
    unfinished.add(task.job.id, file);
    try {
      return await withStateEdit(holder, wait, (edit) => work(edit, holder));
    } finally {
      if (!this.#isBehind) unfinished.remove(task.job.id);
    }
  }

  /** Sends the work's events. The state that it gives has its version, and is ready to commit. */
  async perform(
    edit: StateEdit,
    schemas: ProviderSchemas,
    work: (journal: Journal, emit: (event: ApplyEvent) => void) => Promise<engine.ApplyResult>,
  ): Promise<engine.ApplyResult> {
    const events = this.#events;
    const warnings: Diagnostics = [];
    const journal = await edit.begin(warnings);
    this.#isBehind = true;
    events.report(warnings);
    const patches = new Patches(events, edit, schemas, this.#options);
    patches.begin(this.#options.state);
    if (this.#options.state.kind === "client") {
      // From here on, the log and the journal together have every patch, whenever the daemon dies.
      events.flush();
      await this.#task.link.call("logLineage", edit.next.lineage);
    }

    const { state, errored } = await work(journal, (event) => {
      if (event.kind !== "diagnostic") this.started = true;
      if (this.started) patches.ensureLineage();
      if (event.kind === "applied") patches.add(event);
      else events.addCommon(event);
    });
    const final = this.started || edit.state !== edit.stored ? edit.versioned(state) : edit.stored;
    patches.setVersion(final);
    return { state: final, errored };
  }

  async commit(edit: StateEdit, ...result: Parameters<StateEdit["commit"]>): Promise<void> {
    // A client that lacks patches can watch for them. In case it does not, the journal stays for the state's next use.
    if (await this.#clientLacks(result[0])) return;
    try {
      await edit.commit(...result);
      this.#isBehind = false;
    } catch (thrown) {
      throw new StateError([...reasonsFor(thrown), rescue(result[0], this.#task.job)]);
    }
  }

  async #clientLacks(state: State): Promise<boolean> {
    const source = this.#options.state;
    if (source.kind !== "client") return false;
    this.#events.flush();
    return !(await this.#task.link.call("deliver", source.retained ? stateToRecords(state) : undefined));
  }
}
