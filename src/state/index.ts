export { changedAttributes } from "./attribute-diff.js";
export { diffStates, sameComponent, statesEqual } from "./diff.js";
export { StateDraft } from "./draft.js";
export type { Edit, EditSubject } from "./edits/edit.js";
export { moveObjects } from "./edits/move.js";
export { overwriteConflict, overwritten } from "./edits/overwrite.js";
export { removeObjects } from "./edits/remove.js";
export { replaceProvider } from "./edits/replace-provider.js";
export { setTainted } from "./edits/taint.js";
export { readStateFile } from "./format/read-file.js";
export { writeStackFile } from "./format/stack-file.js";
export { writeStateFile } from "./format/write-file.js";
export * from "./journal.js";
export { type RecordGroup, recordGroupOf } from "./record-keys.js";
export {
  changeToRecord,
  discardedRecordKeys,
  headerRecord,
  type RecordPatch,
  type StateRecord,
  stateFromRecords,
  stateToRecords,
} from "./records.js";
export { compareObjects, objectsIn } from "./select.js";
export * from "./state.js";
