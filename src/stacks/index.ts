export { apply } from "./apply.js";
export { inspect } from "./inspect.js";
export { type ListedComponent, listComponents } from "./list.js";
export { migrate } from "./migrate.js";
export { plan } from "./planning/plan.js";
export { validate } from "./validate.js";
