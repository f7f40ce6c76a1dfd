import type { FunctionTable, LanguageFunction } from "../hcl/index.js";
import * as assumptions from "./assumptions.js";
import * as choosing from "./choosing.js";
import * as conversions from "./conversions.js";
import * as encoding from "./encoding.js";
import * as errors from "./errors.js";
import { fileFunctions, pathFunctions } from "./files.js";
import * as format from "./format.js";
import * as hashes from "./hashes.js";
import type { FunctionOptions } from "./host.js";
import { impureFunctions } from "./impure.js";
import * as lists from "./lists.js";
import * as maps from "./maps.js";
import * as network from "./network.js";
import * as numbers from "./numbers.js";
import * as regex from "./regex.js";
import * as retired from "./retired.js";
import * as searching from "./searching.js";
import * as sensitivity from "./sensitivity.js";
import * as sets from "./sets.js";
import * as strings from "./strings.js";
import { templateFunctions } from "./templates.js";
import * as time from "./time.js";
import * as trimming from "./trimming.js";

/** Each family exports only functions, under their names in the language. */
const PURE: Readonly<Record<string, LanguageFunction>> = {
  ...assumptions,
  ...choosing,
  ...conversions,
  ...encoding,
  ...errors,
  ...format,
  ...hashes,
  ...lists,
  ...maps,
  ...network,
  ...numbers,
  ...regex,
  ...retired,
  ...searching,
  ...sensitivity,
  ...sets,
  ...strings,
  ...time,
  ...trimming,
};

const NAMESPACE = "core::";

/** The built-in functions. Each also answers to its name after `core::`. */
export function createFunctions(options: FunctionOptions): FunctionTable {
  const { host } = options;
  const hosted = { ...fileFunctions(host), ...pathFunctions(host), ...templateFunctions(host) };
  const functions = new Map(Object.entries({ ...PURE, ...hosted, ...impureFunctions(options) }));
  return {
    get: (name) => functions.get(name.startsWith(NAMESPACE) ? name.slice(NAMESPACE.length) : name),
    keys: () => functions.keys(),
  };
}
