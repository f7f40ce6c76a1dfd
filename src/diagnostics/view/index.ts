export * from "./json.js";
export * from "./terminal.js";
export * from "./text.js";
export * from "./view.js";
