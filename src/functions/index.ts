export type { FileKind, FunctionHost, FunctionOptions } from "./host.js";
