import type { CodeLens } from "vscode-languageserver";
import { Action, type CollectedPlan, type ResourceChange, type SourceSymbol } from "../../client/index.js";
import { rangeOf } from "../positions.js";
import type { Question } from "../requests.js";
import { PLAN_COMMAND } from "./planning.js";

const VERBS: Partial<Record<Action, string>> = {
  [Action.CREATE]: "create",
  [Action.READ]: "read during apply",
  [Action.UPDATE]: "update",
  [Action.DELETE]: "destroy",
  [Action.FORGET]: "forget",
  [Action.DELETE_THEN_CREATE]: "replace",
  [Action.CREATE_THEN_DELETE]: "replace",
  [Action.CREATE_THEN_FORGET]: "replace",
};

/** What the speculative plan does to each block of a file. Without a plan there are none. */
export async function lenses({ document, root, filename, ask }: Question): Promise<CodeLens[]> {
  if (!root.plan) return [];
  const { symbols } = await ask((client, scope, options) => client.listSymbols({ ...scope, filename }, options));
  const { plan } = root;
  if (!plan) return [];
  const verbs = verbsByBlock(plan, filename);
  return symbols.flatMap((symbol) => {
    const key = keyOf(symbol);
    // A plan that failed has not reached every block, so its silence means nothing.
    const title = key && (tally(verbs.get(key) ?? []) || (plan.succeeded && "no changes"));
    if (!title) return [];
    const { start } = rangeOf(symbol.range);
    const command = { title: `Plan: ${title}`, command: PLAN_COMMAND, arguments: [document.uri] };
    return { range: { start, end: start }, command };
  });
}

/** Resources are known by their line, and the root's module calls and outputs by their name. */
function keyOf({ kind, name, directory, range }: SourceSymbol): string | undefined {
  if (kind === "resource" || kind === "data") return String(range?.start?.line);
  return directory === "." && (kind === "module" || kind === "output") ? name : undefined;
}

function verbsByBlock({ changes, outputs }: CollectedPlan, filename: string): Map<string, string[]> {
  const verbs = new Map<string, string[]>();
  const add = (key: string | undefined, verb: string | undefined): void => {
    if (!key || !verb) return;
    if (!verbs.has(key)) verbs.set(key, []);
    verbs.get(key)?.push(verb);
  };
  for (const change of changes) {
    const line = change.range?.filename === filename ? String(change.range.start?.line) : undefined;
    const call = change.address?.module.match(/^module\.[^.[]+/)?.[0];
    for (const verb of verbsOf(change)) for (const key of [line, call]) add(key, verb);
  }
  for (const { name, action } of outputs) add(`output.${name}`, VERBS[action]);
  return verbs;
}

function verbsOf({ action, importing, previousAddress }: ResourceChange): (string | undefined)[] {
  return [importing && "import", previousAddress && "move", VERBS[action]];
}

function tally(verbs: readonly string[]): string {
  const counts = new Map<string, number>();
  for (const verb of verbs) counts.set(verb, (counts.get(verb) ?? 0) + 1);
  return [...counts].map(([verb, count]) => `${count} to ${verb}`).join(", ");
}
