import { didYouMean } from "../../diagnostics/index.js";
import { type Flags, type FlagUse, type FlagValues, Refusal } from "../../settings/index.js";
import { UsageError } from "../errors.js";

export interface Arguments<F extends Flags> {
  readonly flags: FlagValues<F>;
  /** Each use of a flag, in order: the order of `-var` and `-var-file` decides which wins. */
  readonly uses: readonly FlagUse[];
  readonly operands: readonly string[];
  /** The first flag that was wrong. The others are still read, since they say how to report it. */
  readonly mistake: UsageError | undefined;
}

/** Reads `-flag`, `--flag`, `-flag=value` and `-flag value`, among the operands or before them, up to a `--`. */
export function parseArguments<F extends Flags>(known: F, words: readonly string[]): Arguments<F> {
  const values = new Map(Object.entries(known).map(([name, flag]) => [name, flag.initial]));
  const uses: FlagUse[] = [];
  const operands: string[] = [];
  const rest = words.values();

  function use(name: string, attached: string | undefined): UsageError | undefined {
    const flag = values.has(name) ? known[name] : undefined;
    if (!flag) return unknownFlag(name, known);
    const text = attached ?? (flag.placeholder === undefined ? "true" : rest.next().value);
    if (text === undefined) return new UsageError("Flag without a value", `Write -${name}=${flag.placeholder}.`);
    const value = flag.read(text, values.get(name));
    if (value instanceof Refusal) return new UsageError(`Cannot use -${name}`, `The flag -${name} ${value.reason}`);
    values.set(name, value);
    uses.push({ name, text });
    return undefined;
  }

  let mistake: UsageError | undefined;
  for (const word of rest) {
    if (word === "--") break;
    const given = splitFlag(word);
    if (!given) operands.push(word);
    const found = given && use(given.name, given.text);
    mistake ??= found;
  }
  return { flags: Object.fromEntries(values) as FlagValues<F>, uses, operands: [...operands, ...rest], mistake };
}

/** Undefined if the word is no flag. */
export function splitFlag(word: string): { name: string; text: string | undefined } | undefined {
  const [, name, text] = /^--?([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
  return name === undefined ? undefined : { name, text };
}

function unknownFlag(name: string, known: Flags): UsageError {
  if (name === "chdir") return new UsageError("Misplaced flag", "Put -chdir before the name of the command.");
  const offered = Object.keys(known).filter((other) => known[other]?.help !== undefined);
  const hint = didYouMean(
    `-${name}`,
    offered.map((other) => `-${other}`),
  );
  return new UsageError("Unknown flag", `This command has no flag -${name}.${hint}`);
}
