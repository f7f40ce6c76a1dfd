export { WRONG_LANGUAGE_VERSION } from "./assemble/settings.js";
export { allModules, providerRequirements } from "./inspect.js";
export { type ParsedFile, parseFile } from "./load/file-cache.js";
export { type CallVisitor, decodeManifest, type InstalledModule, type ReachedCall } from "./load/installed.js";
export { type LoadedConfiguration, type LoadOptions, loadConfiguration } from "./load/load.js";
export { sameSource, sourceKind } from "./load/module-source.js";
export * from "./module.js";
export { type Snapshot, type SourceTree, treeOf } from "./source-tree.js";
export { isStackFile } from "./stack/load.js";
export { type InputValue, resolveVariables } from "./variables/resolve.js";
export {
  ambientVariableSources,
  parseVariableArgument,
  readVariableFile,
  type VariableSource,
} from "./variables/sources.js";
export {
  formatVersionConstraints,
  newestSatisfying,
  parseVersionConstraints,
  satisfies,
  type VersionConstraint,
  withOpenMajor,
} from "./versions/constraints.js";
export { compareVersions, LANGUAGE_VERSION, parseVersion, type Version } from "./versions/version.js";
