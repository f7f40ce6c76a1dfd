import { type ProviderSource, parseProviderSource } from "../../../addresses/index.js";
import { type Diagnostics, error, hasErrors } from "../../../diagnostics/index.js";
import type { MoveEdit, OverwriteEdit, StateVersion } from "../../../gen/furrow/v1/edit_pb.js";
import { EditStateResponseSchema } from "../../../gen/furrow/v1/state_pb.js";
import type { StateEdit } from "../../../runs/index.js";
import {
  type Edit,
  type EditSubject,
  EMPTY_STATE,
  moveObjects,
  overwriteConflict,
  overwritten,
  removeObjects,
  replaceProvider,
  type State,
  setTainted,
  statesEqual,
} from "../../../state/index.js";
import type { JobInput, StateSource } from "../../jobs.js";
import { parseInstances, parseTargets } from "../addresses.js";
import { checkLanguageVersion } from "../configuration.js";
import { changedState, storeState, withEditedState } from "../edited-state.js";
import { listPieces } from "../pieces.js";
import { Refusal } from "../refusal.js";
import { givenState, holderWithoutLoading } from "../states.js";
import type { Task } from "../task.js";
import { type Migration, prepareMigration } from "./stacks.js";

type Input = JobInput<"editState">;

/** The locked states. Without a destination of its own, the edit has the same one in both places. */
interface Sides {
  readonly source: StateEdit;
  readonly destination: StateEdit;
}

interface Outcome {
  /** Each state as it is to be, in the order of storing. */
  readonly results: readonly (readonly [StateEdit, State])[];
  readonly subjects: readonly EditSubject[];
}

export function editState(task: Task, input: Input): Promise<void> {
  return task.answer(EditStateResponseSchema, async (send) => {
    if (input.state.kind === "backend") checkLanguageVersion(task);
    const diagnostics: Diagnostics = [];
    const migration = input.edit.case === "migrate" ? await prepareMigration(task, input.edit.value) : undefined;
    const { subjects, changed, version } = await withSides(task, input, async (sides) => {
      checkVersion(sides.source.state, input.ifVersion);
      const outcome = migration ? migrate(sides.source, migration, diagnostics) : decide(sides, input, diagnostics);
      if (!outcome || hasErrors(diagnostics)) throw new Refusal(diagnostics);
      const stored = new Map(input.dryRun ? [] : outcome.results);
      for (const [edit, result] of stored) await storeState(edit, result, diagnostics);
      const changed = outcome.results.some(([edit, result]) => result !== edit.state);
      return { subjects: outcome.subjects, changed, version: stored.get(sides.source) ?? sides.source.state };
    });
    for (const edited of listPieces(subjects, ({ address, movedTo = "" }) => address.length + movedTo.length)) {
      send({ edited });
    }
    const summary = { changed, version: { lineage: version.lineage, serial: BigInt(version.serial) } };
    send({ diagnostics: diagnostics.map(task.toWire), summary });
  });
}

async function withSides<T>(task: Task, input: Input, work: (sides: Sides) => Promise<T>): Promise<T> {
  const { edit, lockTimeoutMilliseconds: timeout } = input;
  // As in Terraform, the edits that are hard to undo by hand each keep a backup of their own.
  const usual = edit.case === "move" || edit.case === "remove" || edit.case === "replaceProvider" ? "dated" : "latest";
  const withBackup = (source: StateSource): StateSource =>
    source.kind === "backend" ? { ...source, backup: source.backup ?? usual } : source;
  const [state, other] = [withBackup(input.state), input.destination && withBackup(input.destination)];
  const isApart = other && !(await isSameState(task, state, other));
  return withEditedState(task, state, "state", timeout, (source) =>
    isApart
      ? withEditedState(task, other, "destination", timeout, (destination) => work({ source, destination }))
      : work({ source, destination: source }),
  );
}

async function isSameState(task: Task, a: StateSource, b: StateSource): Promise<boolean> {
  if (a.kind !== b.kind || a.kind === "client") return false;
  return (await holderWithoutLoading(task, a)).location === (await holderWithoutLoading(task, b)).location;
}

function checkVersion({ lineage, serial }: State, expected: StateVersion | undefined): void {
  if (!expected || (expected.lineage === lineage && expected.serial === BigInt(serial))) return;
  const detail = "It is no longer the version that this edit was meant for, so it was left as it is. Look at it again.";
  throw new Refusal([error("The state has changed", detail)]);
}

function decide(sides: Sides, input: Input, diagnostics: Diagnostics): Outcome | undefined {
  const { edit: request } = input;
  const { source, destination } = sides;
  if (request.case === "overwrite") return overwrite(source, request.value, diagnostics);
  const mayBeMissing = (request.case === "taint" || request.case === "untaint") && request.value.allowMissing;
  if (source.state === EMPTY_STATE && !mayBeMissing) {
    throw new Refusal([error("No state", "Nothing has been stored here, so there is nothing to edit.")]);
  }
  if (request.case === "move") return move(sides, request.value, diagnostics);

  const edit = simpleEdit(source.state, input, diagnostics);
  if (!edit) return undefined;
  const result = changedState(source, edit.changes);
  const target = edit.subjects.length > 0 ? destination : source;
  return { results: [[target, result]], subjects: edit.subjects };
}

function simpleEdit(state: State, { edit: request, dryRun }: Input, diagnostics: Diagnostics): Edit | undefined {
  switch (request.case) {
    case "taint":
    case "untaint": {
      const [address] = parseInstances([request.value.address], diagnostics);
      const options = { tainted: request.case === "taint", allowMissing: request.value.allowMissing };
      return address && setTainted(state, address, options, diagnostics);
    }
    case "remove": {
      const edit = removeObjects(state, parseTargets(request.value.addresses, diagnostics), diagnostics);
      if (edit.subjects.length > 0 || dryRun || hasErrors(diagnostics)) return edit;
      return void diagnostics.push(error("Nothing to remove", "No object of the state is at any of these addresses."));
    }
    case "replaceProvider": {
      const [from, to] = [request.value.from, request.value.to].map((text) => parseProvider(text, diagnostics));
      return from && to ? replaceProvider(state, from, to) : undefined;
    }
    default:
      throw new Error(`${request.case} is no edit of one state's objects`);
  }
}

function move({ source, destination }: Sides, request: MoveEdit, diagnostics: Diagnostics): Outcome | undefined {
  const [from, to] = parseTargets([request.from, request.to], diagnostics);
  const moved = from && to && moveObjects(source.state, destination.state, from, to, diagnostics);
  if (!moved) return undefined;
  const { departures, arrivals, subjects } = moved;
  if (source === destination)
    return { results: [[source, changedState(source, [...departures, ...arrivals])]], subjects };
  // The destination goes first, so that a failure in between leaves the objects in both states, and not in neither.
  const results = [
    [destination, changedState(destination, arrivals)],
    [source, changedState(source, departures)],
  ] as const;
  return { results, subjects };
}

function migrate(destination: StateEdit, migration: Migration, diagnostics: Diagnostics): Outcome | undefined {
  const edit = migration(destination.state, diagnostics);
  return edit && { results: [[destination, changedState(destination, edit.changes)]], subjects: edit.subjects };
}

function overwrite(edit: StateEdit, { tfstate, force }: OverwriteEdit, diagnostics: Diagnostics): Outcome | undefined {
  const { state } = edit;
  const incoming = givenState(tfstate);
  const conflict = force ? undefined : overwriteConflict(state, incoming);
  if (conflict) return void diagnostics.push(conflict);
  const result = overwritten(state, incoming, edit.next.lineage);
  const isSame = result.lineage === state.lineage && result.serial === state.serial && statesEqual(state, result);
  return { results: [[edit, isSame ? state : result]], subjects: [] };
}

function parseProvider(text: string, diagnostics: Diagnostics): ProviderSource | undefined {
  const source = parseProviderSource(text);
  const detail = `${JSON.stringify(text)} is not a provider's source address, such as hashicorp/aws.`;
  if (!source) diagnostics.push(error("Invalid provider", detail));
  return source;
}
