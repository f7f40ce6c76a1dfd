export * from "./diagnostic.js";
export * from "./source.js";
export * from "./view/index.js";
