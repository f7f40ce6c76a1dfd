export * from "./daemon/access.js";
export * from "./daemon/all.js";
export * from "./daemon/confinement.js";
export * from "./daemon/language-limits.js";
export * from "./daemon/store.js";
export * from "./flags.js";
