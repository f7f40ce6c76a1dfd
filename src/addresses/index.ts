export * from "./module.js";
export * from "./provider.js";
export * from "./resource.js";
export * from "./target.js";
