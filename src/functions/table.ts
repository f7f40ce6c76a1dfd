import type { FunctionTable, LanguageFunction } from "../hcl/index.js";
import * as conversions from "./conversions.js";
import * as encoding from "./encoding.js";
import * as errors from "./errors.js";
import * as hashes from "./hashes.js";
import type { FunctionOptions } from "./host.js";
import { impureFunctions } from "./impure.js";
import * as lists from "./lists.js";
import * as maps from "./maps.js";
import * as network from "./network.js";
import * as sensitivity from "./sensitivity.js";
import * as strings from "./strings.js";

/** Each family exports only functions, under their names in the language. */
const PURE: Readonly<Record<string, LanguageFunction>> = {
  ...conversions,
  ...encoding,
  ...errors,
  ...hashes,
  ...lists,
  ...maps,
  ...network,
  ...sensitivity,
  ...strings,
};

const NAMESPACE = "core::";

/** The built-in functions. Each also answers to its name after `core::`. */
export function createFunctions(options: FunctionOptions): FunctionTable {
  const functions = new Map(Object.entries({ ...PURE, ...impureFunctions(options) }));
  return {
    get: (name) => functions.get(name.startsWith(NAMESPACE) ? name.slice(NAMESPACE.length) : name),
    keys: () => functions.keys(),
  };
}
