import { DYNAMIC, encodeJson, numberValue, type Path, type PathStep, stringValue } from "../../values/index.js";

/** Compact JSON for an instance's `sensitive_attributes`. */
export function encodePaths(paths: readonly Path[]): string {
  return `[${paths.map((path) => `[${path.map(encodeStep).join(",")}]`).join(",")}]`;
}

function encodeStep(step: PathStep): string {
  return step.kind === "attribute"
    ? `{"type":"get_attr","value":${JSON.stringify(step.name)}}`
    : `{"type":"index","value":${encodeJson(step.key, DYNAMIC)}}`;
}

export function decodePaths(text: string): Path[] | undefined {
  const list: unknown = JSON.parse(text);
  if (!Array.isArray(list)) return undefined;
  const paths = list.map(decodePath);
  return paths.every((path) => path !== undefined) ? paths : undefined;
}

function decodePath(steps: unknown): Path | undefined {
  if (!Array.isArray(steps)) return undefined;
  const path: PathStep[] = [];
  for (const step of steps) {
    const key: unknown = step?.value?.value;
    if (step?.type === "get_attr" && typeof step.value === "string") path.push({ kind: "attribute", name: step.value });
    else if (step?.type !== "index" || key === undefined) return undefined;
    else if (typeof key === "string") path.push({ kind: "index", key: stringValue(key) });
    else if (typeof key === "number" && Number.isSafeInteger(key)) path.push({ kind: "index", key: numberValue(key) });
    // Any other key is an element of a set, and a set with a sensitive element is sensitive as a whole.
    else break;
  }
  return path;
}
