import type { Configuration } from "../config/index.js";
import type { Plan } from "../plan/index.js";
import type { ProviderSchemas } from "../schema/index.js";
import type { State, StoredObject, StoredOutput } from "../state/index.js";
import type { Value } from "../values/index.js";

export { diagnosticJson, renderDiagnostic, resolveDiagnostic } from "./diagnostic.js";

export interface TextOptions {
  readonly color: boolean;
  /** The columns to wrap prose to. Undefined or zero leaves it unwrapped. */
  readonly width?: number | undefined;
}

export interface MarkdownOptions {
  /** Changes are left out, with a note, to keep within this many characters. */
  readonly maxLength?: number | undefined;
}

/** Thrown by the state views (and `planJson`) when a stored object has no schema, or does not fit it. */
export declare class UnreadableObjectError extends Error {}

export declare function renderPlan(plan: Plan, options: TextOptions): string;
export declare function renderPlanMarkdown(plan: Plan, options?: MarkdownOptions): string;
/** The numbers on the `Plan:` line, and in the `change_summary` event. */
export declare function countChanges(plan: Pick<Plan, "changes">): {
  add: number;
  change: number;
  remove: number;
  import: number;
  forget: number;
};
/** `show -json PLAN`: compact, without a final newline, like every other JSON here but `outputsJson`. */
export declare function planJson(plan: Plan, configuration: Configuration): string;
/** `show -json` */
export declare function stateJson(state: State, schemas: ProviderSchemas): string;
/** `providers schema -json` */
export declare function schemasJson(schemas: ProviderSchemas): string;
/** `show` */
export declare function renderState(state: State, schemas: ProviderSchemas, options: TextOptions): string;
/** `state show` */
export declare function renderObject(object: StoredObject, schemas: ProviderSchemas, options: TextOptions): string;
/** `output`: a `name = value` line for each, with sensitive ones hidden. */
export declare function renderOutputs(outputs: ReadonlyMap<string, StoredOutput>): string;
/** `output -json`, indented. Sensitive values are in clear. */
export declare function outputsJson(outputs: ReadonlyMap<string, StoredOutput>): string;
/** `output NAME` and `console`, without a final newline. */
export declare function formatValue(value: Value): string;
/** `output -json NAME`: plain JSON with no type wrappers. Unknown parts are left out; marks are ignored. */
export declare function valueJson(value: Value): string;
/** `output -raw NAME`. Undefined unless the value is a string, number or bool. */
export declare function rawValue(value: Value): string | undefined;
