export { withConsoleFunctions } from "./console.js";
export type { FileKind, FunctionHost, FunctionOptions } from "./host.js";
export { createFunctions } from "./table.js";
