export { diffStates, statesEqual } from "./diff.js";
export { StateDraft } from "./draft.js";
export { readStateFile } from "./format/read-file.js";
export { writeStateFile } from "./format/write-file.js";
export * from "./journal.js";
export {
  changeToRecord,
  discardedRecordKeys,
  headerRecord,
  RECORD_FORMAT_VERSION,
  type RecordPatch,
  type StateRecord,
  stateFromRecords,
  stateToRecords,
} from "./records.js";
export * from "./state.js";
