import { error, warning } from "../../diagnostics/index.js";
import type { Block, Body, BodySchema } from "../../hcl/index.js";
import type { Check, Local, Moved, Removed } from "../module.js";
import { decodeCheck } from "./check.js";
import { checkName, type Decoding, notOverridable } from "./decoding.js";
import { decodeImport, type ImportBlock } from "./import.js";
import { type CallBlock, decodeCall } from "./module-call.js";
import { decodeOutput, type OutputBlock } from "./output.js";
import { decodeProvider, type ProviderConfigBlock } from "./provider.js";
import { decodeMoved, decodeRemoved } from "./refactoring.js";
import { decodeResource, type ResourceBlock } from "./resource.js";
import { decodeSettings, type Settings } from "./settings.js";
import { decodeVariable, type VariableBlock } from "./variable.js";

/** The declarations of one file, in source order. Loads share it through a cache, so nothing changes it later. */
export interface ConfigFile extends Settings {
  readonly override: boolean;
  readonly variables: VariableBlock[];
  readonly locals: Local[];
  readonly outputs: OutputBlock[];
  readonly resources: ResourceBlock[];
  readonly calls: CallBlock[];
  readonly providers: ProviderConfigBlock[];
  readonly checks: Check[];
  readonly moved: Moved[];
  readonly removed: Removed[];
  readonly imports: ImportBlock[];
}

const SCHEMA: BodySchema = {
  blocks: [
    ...["terraform", "required_providers", "locals", "moved", "removed", "import"].map((type) => ({ type })),
    ...["provider", "variable", "output", "module", "check"].map((type) => ({ type, labels: ["name"] })),
    ...["resource", "data", "ephemeral"].map((type) => ({ type, labels: ["type", "name"] })),
  ],
};

export function decodeFile(body: Body, decoding: Decoding): ConfigFile {
  const file: ConfigFile = {
    override: decoding.override,
    requiredVersions: [],
    requiredProviders: [],
    providerMetas: [],
    backends: [],
    variables: [],
    locals: [],
    outputs: [],
    resources: [],
    calls: [],
    providers: [],
    checks: [],
    moved: [],
    removed: [],
    imports: [],
  };
  for (const block of body.content(SCHEMA, decoding.diagnostics).blocks) {
    if (!decoding.override || admittedInOverride(block, decoding)) decodeBlock(block, file, decoding);
  }
  return file;
}

function admittedInOverride({ type, headerRange }: Block, { diagnostics }: Decoding): boolean {
  if (type === "removed") {
    const detail = "As in Terraform, a removed block counts only in an ordinary file. Move it to one.";
    diagnostics.push(warning("Override has no effect", detail, headerRange));
    return false;
  }
  const refused = type === "moved" || type === "import" || type === "check";
  if (refused) diagnostics.push(notOverridable(`the block type "${type}"`, headerRange));
  return !refused;
}

function decodeBlock(block: Block, file: ConfigFile, decoding: Decoding): void {
  const { diagnostics } = decoding;
  switch (block.type) {
    case "terraform":
      decodeSettings(block, file, diagnostics);
      break;
    case "required_providers":
      diagnostics.push(error("Misplaced required_providers", "Put it inside a terraform block.", block.typeRange));
      break;
    case "provider":
      add(file.providers, decodeProvider(block, diagnostics));
      break;
    case "variable":
      add(file.variables, decodeVariable(block, decoding));
      break;
    case "locals":
      for (const { name, nameRange, expression, range } of block.body.justAttributes(diagnostics).values()) {
        checkName(name, nameRange, diagnostics);
        add(file.locals, { name, expression, range });
      }
      break;
    case "output":
      add(file.outputs, decodeOutput(block, decoding));
      break;
    case "module":
      add(file.calls, decodeCall(block, decoding));
      break;
    case "resource":
      add(file.resources, decodeResource(block, "managed", decoding));
      break;
    case "data":
    case "ephemeral":
      add(file.resources, decodeResource(block, block.type, decoding));
      break;
    case "check": {
      const { check, data } = decodeCheck(block, decoding);
      add(file.checks, check);
      add(file.resources, data);
      break;
    }
    case "moved":
      add(file.moved, decodeMoved(block, diagnostics));
      break;
    case "removed":
      add(file.removed, decodeRemoved(block, diagnostics));
      break;
    case "import":
      add(file.imports, decodeImport(block, diagnostics));
      break;
  }
}

function add<T>(list: T[], item: T | undefined): void {
  if (item !== undefined) list.push(item);
}
