export type { Attribute, Block, Body, BodySchema, Content } from "./body.js";
export * from "./expression.js";
export * from "./function.js";
export type { FunctionTable, Resolution, Scope } from "./scope.js";
export type { TypeConstraint } from "./types/constraint.js";
