import { join } from "node:path";
import { StateError, type StateHolder, writeDurably } from "../../backends/index.js";
import { type Backend, LANGUAGE_VERSION } from "../../config/index.js";
import { type Diagnostic, type Diagnostics, error, messageOf } from "../../diagnostics/index.js";
import type * as engine from "../../engine/index.js";
import type { ApplyEvent } from "../../plan/index.js";
import { type StateEdit, withStateEdit } from "../../runs/index.js";
import type { ProviderSchemas } from "../../schema/index.js";
import { type Journal, type State, stateToRecords, writeStateFile } from "../../state/index.js";
import type { StateSource } from "../jobs.js";
import type { EventStream } from "./event-stream.js";
import { Patches, type PatchOptions } from "./patches.js";
import { reasonsFor } from "./refusal.js";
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
    const holder = await holderOf(task, state, backend, (final) => this.#deliver(final));
    const wait = { runId: task.job.id, timeoutMs: lockTimeoutMilliseconds, signal: task.link.signal };
    return withStateEdit(holder, wait, (edit) => work(edit, holder));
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
    events.report(warnings);
    const patches = new Patches(events, edit, schemas, this.#options);
    patches.begin(this.#options.state);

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
    try {
      await edit.commit(...result);
    } catch (thrown) {
      throw new StateError([...reasonsFor(thrown), this.#rescue(result[0])]);
    }
  }

  async #deliver(state: State): Promise<void> {
    const source = this.#options.state;
    const records = source.kind === "client" && source.retained ? stateToRecords(state) : undefined;
    this.#events.flush();
    if (await this.#task.link.call("deliver", records)) return;
    throw new StateError([
      error("The state did not reach its holder", "The client stopped reading this run's events."),
    ]);
  }

  /** The journal stays too, but it may be on the disk that has failed, or belong to a lineage that nobody has heard of. */
  #rescue(state: State): Diagnostic {
    const { home, id } = this.#task.job;
    const path = join(home, "rescued", `${id}.tfstate`);
    try {
      writeDurably(path, writeStateFile(state, LANGUAGE_VERSION));
      const detail = `The state after this run is in ${path}. The next plan says whether it has been recovered.`;
      return error("The state was saved elsewhere", detail);
    } catch (thrown) {
      return error("Cannot save a copy of the state", `Only its journal has this run's results. ${messageOf(thrown)}`);
    }
  }
}
