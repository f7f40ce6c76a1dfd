export * from "./decode-text.js";
export * from "./diagnostic.js";
export * from "./position.js";
export * from "./source.js";
export * from "./suggest.js";
export * from "./view/index.js";
