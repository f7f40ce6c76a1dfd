import { dirname, resolve } from "node:path";
import { didYouMean } from "../../diagnostics/index.js";
import { type Flag, type Flags, type FlagValues, Refusal } from "../../settings/index.js";
import { ServeError } from "../options.js";

/** The settings file, or a block in it. */
export interface SettingsBody {
  readonly file: string;
  readonly line: number;
  readonly arguments: readonly SettingsArgument[];
}

export interface SettingsBlock extends SettingsBody {
  readonly type: string;
  readonly labels: readonly string[];
}

export interface SettingsArgument {
  readonly name: string;
  readonly line: number;
  readonly value: string | readonly string[];
}

/** Reads each argument as the flag of its name, with `-` for `_`. Throws a `ServeError` that says where a mistake is. */
export function readArguments<F extends Flags>(known: F, { file, arguments: given }: SettingsBody): FlagValues<F> {
  const values = initialValues(known);
  const byArgument = new Map(Object.entries(known).map((entry) => [entry[0].replaceAll("-", "_"), entry]));
  for (const { name, line, value } of given) {
    const refuse = (reason: string): ServeError => mistakeAt({ file, line }, `"${name}" ${reason}`);
    const entry = byArgument.get(name);
    if (!entry) throw refuse(`is no setting here.${didYouMean(name, [...byArgument.keys()])}`);
    const [flagName, flag] = entry;
    if (typeof value !== "string" && !Array.isArray(flag.initial)) throw refuse("takes one value, not a list.");
    if (flag.isPath && [value].flat().includes("")) throw refuse("takes a path, and cannot be empty.");
    const texts = [value].flat().map((text) => (flag.isPath ? resolve(dirname(file), text) : text));
    values.set(flagName, readTexts(flag, texts, refuse));
  }
  return Object.fromEntries(values) as FlagValues<F>;
}

export function readTexts(flag: Flag<unknown>, texts: readonly string[], refuse: (reason: string) => Error): unknown {
  return texts.reduce((previous: unknown, text) => {
    const value = flag.read(text, previous);
    if (value instanceof Refusal) throw refuse(value.reason);
    return value;
  }, flag.initial);
}

/** It shows no line of the file, which may hold a password. */
export function mistakeAt({ file, line }: Pick<SettingsBody, "file" | "line">, sentences: string): ServeError {
  return new ServeError(`${file}, line ${line}: ${sentences}`);
}

function initialValues(known: Flags): Map<string, unknown> {
  return new Map(Object.entries(known).map(([name, flag]) => [name, flag.initial]));
}
