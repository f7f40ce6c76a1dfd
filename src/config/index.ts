export * from "./module.js";
export { type Snapshot, type SourceTree, treeOf } from "./source-tree.js";
