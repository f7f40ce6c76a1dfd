export { withConsoleFunctions } from "./console.js";
export { type FileKind, ForbiddenPath, type FunctionHost } from "./host.js";
export { createFunctions } from "./table.js";
