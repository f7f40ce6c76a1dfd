import {
  parseResourceInstance,
  parseTarget,
  type ResourceInstanceAddress,
  type Target,
} from "../../addresses/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";

export function parseTargets(texts: readonly string[], diagnostics: Diagnostics): Target[] {
  return parseAll(texts, parseTarget, "a module, a resource or an instance", diagnostics);
}

export function parseInstances(texts: readonly string[], diagnostics: Diagnostics): ResourceInstanceAddress[] {
  return parseAll(texts, parseResourceInstance, "a resource instance", diagnostics);
}

function parseAll<Address>(
  texts: readonly string[],
  parse: (text: string) => Address | undefined,
  wanted: string,
  diagnostics: Diagnostics,
): Address[] {
  return texts.flatMap((text) => {
    const address = parse(text);
    if (address !== undefined) return [address];
    const hint = /\[[^"\d]/.test(text) ? " A key needs double quotes, which the shell may have removed." : "";
    diagnostics.push(error("Invalid address", `${JSON.stringify(text)} is not the address of ${wanted}.${hint}`));
    return [];
  });
}
