import { StateError, type StateHolder } from "../../backends/index.js";
import { type Diagnostic, type Diagnostics, warning } from "../../diagnostics/index.js";
import { type State, stateFromRecords, statesEqual, stateToRecords } from "../../state/index.js";
import { decodeJournal, type JournalContent, type Operation } from "./format.js";

/** A state in the light of the journal that an earlier run may have left. */
export interface Recovery {
  /** As its holder has it. */
  readonly stored: State;
  /** With the journal's results. It is `stored` itself if they add nothing, or cannot be added. */
  readonly state: State;
  readonly journal: JournalContent | undefined;
  /** The journal has results that the state lacks, but the state has since gone another way. */
  readonly diverged: boolean;
}

/** Changes nothing. The caller holds the lock, so no run is writing the journal. */
export async function recover(holder: StateHolder): Promise<Recovery> {
  const stored = await holder.read();
  const journal = await readJournal(holder);
  const untouched = { stored, state: stored, journal, diverged: false };
  if (!journal || journal.patches.length === 0) return untouched;

  const diagnostics: Diagnostics = [];
  const replayed = stateFromRecords([...stateToRecords(stored), ...journal.patches], diagnostics);
  if (!replayed) throw new StateError(diagnostics);
  if (statesEqual(stored, replayed)) return untouched;
  if (!continues(journal, stored, holder)) return { ...untouched, diverged: true };
  return { ...untouched, state: { ...replayed, lineage: journal.to.lineage, serial: journal.to.serial } };
}

export async function readJournal({ journal }: StateHolder): Promise<JournalContent | undefined> {
  return decodeJournal(await journal.read(), journal.location);
}

function continues({ from, to }: JournalContent, { lineage, serial }: State, holder: StateHolder): boolean {
  if (lineage === from.lineage && serial === from.serial) return true;
  // The first patch carries the new serial. Records are put whole, so repeating those that arrived does no harm.
  return holder.followsPatches && lineage === to.lineage && serial === to.serial;
}

export function recoveryWarnings({ stored, state, journal, diverged }: Recovery, location: string): Diagnostic[] {
  if (!journal) return [];
  const warnings = journal.interrupted.map(interruptionWarning);
  if (diverged) warnings.unshift(divergenceWarning(journal, location));
  if (state !== stored) {
    const detail = `The results of run ${journal.runId} had not all reached the state. Its journal has supplied them.`;
    warnings.unshift(warning("Recovered an unfinished apply", detail));
  }
  return warnings;
}

export function divergenceWarning({ runId }: JournalContent, location: string): Diagnostic {
  const detail =
    `Run ${runId} ended before its results reached the state, and something else has changed the state since. ` +
    `They were not added, and are in ${location}. Import any object there that still exists.`;
  return warning("The state lacks the results of an apply", detail);
}

const ADVICE: Readonly<Record<Operation["action"], string>> = {
  create: "The object may exist without being in the state: look for it, and import or delete it if it does.",
  update: "The object may have changed in part, which a refresh shows.",
  delete: "The object may be gone, which a refresh shows.",
};

const INTERRUPTED = "Interrupted operation";

export function countInterruptions(warnings: readonly Diagnostic[]): number {
  return warnings.filter(({ summary }) => summary === INTERRUPTED).length;
}

function interruptionWarning({ action, object }: Operation): Diagnostic {
  const detail =
    `An apply began to ${action} ${object} and never learnt the outcome. ${ADVICE[action]} ` +
    "The next apply that succeeds ends this warning.";
  return { ...warning(INTERRUPTED, detail), address: object };
}
