// The kinds of flag. A command declares its flags once, and gets parsing, types and help from that.

export interface Flag<T> {
  /** Undefined keeps the flag out of the help. */
  readonly help: string | undefined;
  /** What stands for the value in the help. A flag without one is a switch, and takes a value only after `=`. */
  readonly placeholder: string | undefined;
  readonly initial: T;
  readonly isPath?: boolean;
  /** The flag's value after one more use of it. */
  read(text: string, previous: T): T | Refusal;
}

/** Why a use of a flag cannot be honoured: a sentence that goes on from the flag's name. */
export class Refusal {
  readonly reason: string;

  constructor(reason: string) {
    this.reason = reason;
  }
}

/** By name, without the dash. */
export type Flags = Readonly<Record<string, Flag<unknown>>>;

export type FlagValues<F extends Flags> = { readonly [Name in keyof F]: F[Name]["initial"] };

export interface FlagUse {
  readonly name: string;
  readonly text: string;
}

export function toggle(help: string | undefined, initial = false): Flag<boolean> {
  return { help, placeholder: undefined, initial, read: readBoolean };
}

export function text(placeholder: string, help: string | undefined): Flag<string | undefined> {
  return { help, placeholder, initial: undefined, read: (value) => value };
}

/** In a settings file, it starts at that file's directory. */
export function path(placeholder: string, help: string): Flag<string | undefined> {
  return { ...text(placeholder, help), isPath: true };
}

/** May be given many times. */
export function list(placeholder: string, help: string): Flag<readonly string[]> {
  return { help, placeholder, initial: [], read: (value, previous) => [...previous, value] };
}

export function choice<T extends string>(choices: readonly T[], help: string): Flag<T | undefined> {
  const read = (value: string): T | Refusal =>
    choices.find((known) => known === value) ?? expected(choices.join(" or "), value);
  return { help, placeholder: choices.join("|"), initial: undefined, read };
}

export function count(help: string): Flag<number | undefined> {
  const read = (value: string): number | Refusal =>
    /^\d{1,9}$/.test(value) ? Number(value) : expected("a whole number", value);
  return { help, placeholder: "N", initial: undefined, read };
}

/** A count that cannot be zero, and has a default. */
export function limit(initial: number, help: string): Flag<number> {
  const read = (value: string): number | Refusal =>
    /^[1-9]\d{0,11}$/.test(value) ? Number(value) : expected("a whole number above 0", value);
  return withDefault(String(initial), { help, placeholder: "N", initial, read });
}

/** Gives the flag the value that `spelling` stands for, and says so in its help. */
export function withDefault<T>(spelling: string, flag: Flag<T | undefined>): Flag<T> {
  const read = (value: string, previous?: T): T | Refusal => flag.read(value, previous) ?? expected("a value", value);
  const initial = read(spelling);
  if (initial instanceof Refusal) throw new Error(`a default ${initial.reason}`);
  return { ...flag, help: flag.help?.replace(/\.$/, `; ${spelling} by default.`), initial, read };
}

/** In milliseconds. */
export function duration(help: string | undefined): Flag<number | undefined> {
  return { help, placeholder: "DURATION", initial: undefined, read: readDuration };
}

/** A flag of Terraform's that we cannot honour. Any use is an error, which ends with the advice. */
export function unsupported(advice: string): Flag<undefined> {
  const read = (): Refusal => new Refusal(`is not supported. ${advice}`);
  return { help: undefined, placeholder: undefined, initial: undefined, read };
}

/** Takes the spellings that Go's flags do. */
export function parseBoolean(value: string): boolean | undefined {
  if (/^(1|t|T|true|True|TRUE)$/.test(value)) return true;
  return /^(0|f|F|false|False|FALSE)$/.test(value) ? false : undefined;
}

function readBoolean(value: string): boolean | Refusal {
  return parseBoolean(value) ?? expected("true or false", value);
}

const UNIT_MS = new Map(Object.entries({ h: 3_600_000, m: 60_000, s: 1000, ms: 1, us: 1e-3, µs: 1e-3, ns: 1e-6 }));

function readDuration(value: string): number | Refusal {
  if (value === "0") return 0;
  let total = 0;
  const rest = value.replace(/(\d+\.?\d*|\.\d+)([a-zµ]+)/gy, (_, amount: string, unit: string) => {
    total += Number(amount) * (UNIT_MS.get(unit) ?? Number.NaN);
    return "";
  });
  if (value === "" || rest !== "" || !Number.isFinite(total)) return expected("a duration such as 90s or 1h30m", value);
  return Math.ceil(total);
}

function expected(what: string, value: string): Refusal {
  return new Refusal(`takes ${what}, not ${JSON.stringify(value)}.`);
}
