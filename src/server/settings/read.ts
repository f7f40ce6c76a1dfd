import { dirname, resolve } from "node:path";
import { didYouMean } from "../../diagnostics/index.js";
import { ACCESS_BLOCKS, type Flag, SETTINGS } from "../../settings/index.js";
import { socketPathOf } from "../listener.js";
import { type DaemonOptions, ServeError, type SettingSources } from "../options.js";
import { mistakeAt, readArguments, readTexts } from "./blocks.js";
import type { SettingsFile } from "./file.js";

const NO_FILE: SettingsFile = { file: "", line: 1, arguments: [], blocks: [] };
const VARIABLE_PREFIX = "FURROW_SERVE_";

/** Flags lie over the environment, and that over the file. A list is replaced whole. Rejects with a `ServeError`. */
export async function readSettings(sources: SettingSources): Promise<Pick<DaemonOptions, "settings" | "blocks">> {
  const over = Object.fromEntries([...fromEnvironment(sources), ...fromFlags(sources)]);
  // The parser is loaded only for a daemon that has a file.
  const file =
    typeof over.config === "string" ? (await import("./file.js")).readSettingsFile(resolve(over.config)) : NO_FILE;
  const stranger = file.blocks.find(({ type }) => !ACCESS_BLOCKS.includes(type));
  if (stranger) {
    throw mistakeAt(stranger, `There is no block "${stranger.type}".${didYouMean(stranger.type, ACCESS_BLOCKS)}`);
  }
  const { config, ...known } = SETTINGS;
  const inFile = readArguments(known, file);
  const listen = inFile.listen.map((address) => anchored(address, dirname(file.file)));
  return { settings: { config: config.initial, ...inFile, listen, ...over }, blocks: file.blocks };
}

/** A socket's path starts at the file's directory, as the file's other paths do. */
function anchored(address: string, directory: string): string {
  const path = socketPathOf(address);
  return path === undefined ? address : `unix:${resolve(directory, path)}`;
}

/** A misspelt limit or key must not be passed over in silence. */
function* fromEnvironment({ environment }: SettingSources): Iterable<[string, unknown]> {
  const byVariable = new Map(entries().map((entry) => [variableOf(entry[0]), entry]));
  for (const [variable, text] of Object.entries(environment)) {
    if (!variable.startsWith(VARIABLE_PREFIX) || !text) continue;
    const refuse = (reason: string): ServeError => new ServeError(`${variable} ${reason}`);
    const entry = byVariable.get(variable);
    if (!entry) throw refuse(`is no setting.${didYouMean(variable, [...byVariable.keys()])}`);
    const [name, flag] = entry;
    const texts = Array.isArray(flag.initial) ? (text.match(/[^\s,]+/g) ?? []) : [text];
    yield [name, readTexts(flag, texts, refuse)];
  }
}

function* fromFlags({ flags }: SettingSources): Iterable<[string, unknown]> {
  for (const [name, flag] of entries()) {
    const texts = flags.filter((use) => use.name === name).map(({ text }) => text);
    if (texts.length > 0) yield [name, readTexts(flag, texts, (reason) => new ServeError(`-${name} ${reason}`))];
  }
}

function entries(): [string, Flag<unknown>][] {
  return Object.entries(SETTINGS);
}

function variableOf(name: string): string {
  return VARIABLE_PREFIX + name.toUpperCase().replaceAll("-", "_");
}
