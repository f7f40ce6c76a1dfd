export { FileHashes } from "./file-hashes.js";
export { type InstallEvent, type InstallOptions, type InstallResult, installProviders } from "./install-providers.js";
export { createLocator } from "./locate.js";
export { type LockedProvider, readLockFile } from "./lock-file.js";
export { PLATFORM, type Project } from "./project.js";
