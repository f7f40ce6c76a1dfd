export { apply } from "./applying/apply.js";
export type * from "./context.js";
export { importInstance } from "./importing/import.js";
export { type Answer, type Inspection, type InspectOptions, inspect } from "./inspection/inspect.js";
export { resourceGraph } from "./inspection/resource-graph.js";
export { plan } from "./planning/plan.js";
export * from "./toolkit.js";
export { validate } from "./validation/validate.js";
