export * from "./journal.js";
export * from "./state.js";
