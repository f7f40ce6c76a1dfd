export { apply } from "./applying/apply.js";
export type * from "./context.js";
export { plan } from "./planning/plan.js";
export { validate } from "./validation/validate.js";
