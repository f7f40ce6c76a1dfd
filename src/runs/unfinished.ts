import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileHolder, type SharedFile, StateError } from "../backends/index.js";
import { StateEdit } from "./state-edit.js";

/**
 * A note for each state file that a run is changing, so that the next daemon can recover it before Terraform, which
 * knows nothing of journals, reads it. A lost note only puts that off until Furrow next uses the state.
 */
export class UnfinishedFiles {
  readonly #directory: string;

  constructor(home: string) {
    this.#directory = join(home, "unfinished");
  }

  get isEmpty(): boolean {
    return this.#notes().length === 0;
  }

  add(runId: string, file: SharedFile): void {
    unlessFailing(() => {
      mkdirSync(this.#directory, { recursive: true });
      writeFileSync(join(this.#directory, runId), JSON.stringify(file));
    });
  }

  remove(runId: string): void {
    unlessFailing(() => rmSync(join(this.#directory, runId), { force: true }));
  }

  /** A file that is locked or cannot be recovered keeps its note. Its next use says what is wrong. */
  async recover(): Promise<void> {
    for (const runId of this.#notes()) {
      const file = unlessFailing<SharedFile>(() => JSON.parse(readFileSync(join(this.#directory, runId), "utf8")));
      try {
        if (file?.path && existsSync(file.path)) await settle(file, runId);
        this.remove(runId);
      } catch (thrown) {
        if (!(thrown instanceof StateError)) throw thrown;
      }
    }
  }

  #notes(): string[] {
    return unlessFailing(() => readdirSync(this.#directory)) ?? [];
  }
}

async function settle(file: SharedFile, runId: string): Promise<void> {
  const edit = await StateEdit.open(fileHolder(file), runId);
  try {
    await edit.settle([]);
  } finally {
    await edit.close();
  }
}

function unlessFailing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
