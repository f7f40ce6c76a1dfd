// Records the API's protobuf descriptors for the command's bundle. See src/build/descriptors.ts.

import { readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";

const GENERATED = resolve("src/gen/furrow/v1");
/** How the generated code makes a descriptor. */
const DEFINITION = /^(export const (\w+)\b[\s\S]*?= \/\*@__PURE__\*\/\s+)(?:file|message|enum|service)Desc\(.*\);$/gm;

/** An esbuild plugin. `evaluate` gives the exports of a module's source text. */
export async function recordedDescriptors(evaluate) {
  const paths = readdirSync(GENERATED).map((name) => resolve(GENERATED, name));
  const api = await evaluate(paths.map((path) => `export * from ${JSON.stringify(path)};`).join("\n"));
  const { text, lineOf } = record(Object.values(api).filter(isDescriptor));
  const reviver = `import { descriptorAt } from ${JSON.stringify(resolve("src/build/descriptors.ts"))};`;
  const revive = (_, start, name) => `${start}descriptorAt(${lineOf.get(api[name])});`;
  return {
    name: "recorded-descriptors",
    setup(bundler) {
      bundler.initialOptions.define.FURROW_DESCRIPTORS = JSON.stringify(text);
      bundler.onLoad({ filter: /_pb\.ts$/ }, ({ path }) => {
        if (!paths.includes(path)) return undefined;
        // Every generated file imports the library's builder and its dependencies, which are then of no use.
        const source = readFileSync(path, "utf8").replace(/^import .*$/gm, "");
        return { loader: "ts", contents: `${source.replace(DEFINITION, revive)}\n${reviver}` };
      });
    },
  };
}

function record(roots) {
  const lineOf = new Map(roots.map((root, line) => [root, line]));
  const link = (value) => {
    if (Array.isArray(value)) return value.map(link);
    if (!isDescriptor(value)) return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, link(item)]));
    if (!lineOf.has(value)) lineOf.set(value, lineOf.size);
    return lineOf.get(value);
  };
  const lines = [];
  // Iterating a map also visits what is added meanwhile.
  for (const descriptor of lineOf.keys()) {
    const [own, links] = [{}, {}];
    for (const [key, value] of Object.entries(descriptor)) {
      if (key === "proto") continue;
      if (typeof value === "object") links[key] = link(value);
      else own[key] = value;
    }
    lines.push(JSON.stringify({ own, links }));
  }
  return { text: lines.join("\n"), lineOf };
}

function isDescriptor(value) {
  return typeof value?.kind === "string";
}
