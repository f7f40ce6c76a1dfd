export * from "./component.js";
export * from "./module.js";
export * from "./parse.js";
export { type AddressPart, addressShape } from "./parts.js";
export * from "./provider.js";
export * from "./provider-source.js";
export * from "./resource.js";
export * from "./target.js";
