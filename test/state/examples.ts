import { readFileSync } from "node:fs";
import { readStateFile } from "../../src/state/index.js";

export const PROVIDER = 'provider["registry.terraform.io/hashicorp/aws"]';

export function fixture(name: string) {
  return readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");
}

export function read(text: string) {
  const diagnostics = [];
  return { state: readStateFile({ name: "terraform.tfstate", text }, diagnostics), diagnostics };
}

export function stateOf(text: string) {
  const { state, diagnostics } = read(text);
  if (!state) throw new Error(diagnostics[0].detail);
  return state;
}

/** A file with one resource, whose instances are given as JSON text and start on line 3. */
export function fileWith(...instances: string[]) {
  const head = `"mode": "managed", "type": "a", "name": "b", "provider": ${JSON.stringify(PROVIDER)}`;
  return `{"version": 4, "serial": 1, "lineage": "l",\n"resources": [{${head}, "instances": [\n${instances.join(",\n")}]}]}`;
}
