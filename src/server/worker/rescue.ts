import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writeDurably } from "../../backends/index.js";
import { LANGUAGE_VERSION } from "../../config/index.js";
import { type Diagnostic, error, messageOf } from "../../diagnostics/index.js";
import { type State, writeStateFile } from "../../state/index.js";
import type { Job } from "../jobs.js";

/**
 * Saves a state that its holder could not take, and says where. The journal stays too, but it may be on the disk that
 * has failed, as may the daemon's home.
 */
export function rescue(state: State, { home, id }: Job): Diagnostic {
  // Recovery gives the state's own serial to what the journal has, and this copy may have more.
  const text = writeStateFile({ ...state, serial: state.serial + 1 }, LANGUAGE_VERSION);
  const places = [(): string => join(home, "rescued"), (): string => mkdtempSync(join(tmpdir(), "furrow-rescued-"))];
  let failure: unknown;
  for (const directory of places) {
    try {
      const path = join(directory(), `${id}.tfstate`);
      writeDurably(path, text);
      const detail = `The state after this run is in ${path}. If the next plan lacks any of it, use "furrow state push".`;
      return error("The state was saved elsewhere", detail);
    } catch (thrown) {
      failure = thrown;
    }
  }
  return error("Cannot save a copy of the state", `Only its journal has this run's results. ${messageOf(failure)}`);
}
