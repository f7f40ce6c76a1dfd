import { parseComponentInstance } from "../../addresses/index.js";
import { markedPaths, markPaths, SENSITIVE, sortedByKey, unmarkedDeep, type Value } from "../../values/index.js";
import type { StoredComponent } from "../state.js";
import { Damage, JsonReader } from "./json-reader.js";
import { readFlatmap } from "./objects.js";
import { encodeOutput, readOutput } from "./outputs.js";
import { decodePaths, encodePaths } from "./paths.js";

/** Compact JSON. Equal components give equal text. */
export function encodeComponent({ address, inputs, outputs, providers, dependencies }: StoredComponent): string {
  const fields = [
    `"address":${JSON.stringify(address.text)}`,
    `"inputs":${encodeMap(inputs, encodeValue)}`,
    `"outputs":${encodeMap(outputs, encodeValue)}`,
    `"providers":${encodeMap(providers, JSON.stringify)}`,
    `"dependencies":${JSON.stringify(dependencies)}`,
  ];
  return `{${fields.join(",")}}`;
}

export function readComponent(json: JsonReader): StoredComponent {
  const start = json.offset;
  const [inputs, outputs] = [new Map<string, Value>(), new Map<string, Value>()];
  let text = "";
  let providers = new Map<string, string>();
  let dependencies: string[] = [];
  json.fields((field) => {
    if (field === "address") text = json.string();
    else if (field === "inputs") json.fields((name) => inputs.set(name, readValue(json)));
    else if (field === "outputs") json.fields((name) => outputs.set(name, readValue(json)));
    else if (field === "providers") providers = readFlatmap(json);
    else if (field === "dependencies") dependencies = json.list(() => json.string());
  });
  const address = parseComponentInstance(text);
  if (!address) throw new Damage("a component's address is missing or malformed", start);
  return { address, inputs, outputs, providers, dependencies };
}

function encodeMap<T>(map: ReadonlyMap<string, T>, encode: (item: T) => string): string {
  return `{${Array.from(sortedByKey(map), ([name, item]) => `${JSON.stringify(name)}:${encode(item)}`).join(",")}}`;
}

/** As an output is stored, but with the paths of its sensitive parts. */
function encodeValue(value: Value): string {
  const typed = encodeOutput({ value: unmarkedDeep(value), sensitive: false });
  return `${typed.slice(0, -1)},"sensitive_paths":${encodePaths(markedPaths(value, SENSITIVE))}}`;
}

function readValue(json: JsonReader): Value {
  const start = json.offset;
  const text = json.raw() ?? "null";
  const fields = new JsonReader(text);
  let written = "[]";
  fields.fields((field) => {
    if (field === "sensitive_paths") written = fields.raw() ?? "[]";
  });
  const paths = decodePaths(written);
  if (!paths) throw new Damage("a list of sensitive paths is malformed", start);
  return markPaths(readOutput(new JsonReader(text)).value, paths, SENSITIVE);
}
