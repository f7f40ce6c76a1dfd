import { error } from "../../diagnostics/index.js";
import type { Environment } from "../../providers/index.js";
import { isMapping, type Value } from "../../values/index.js";
import { StateError } from "../holder.js";

/** Reads a backend's settings. One that is unset or empty comes from the first of the given variables that is set. */
export class Settings {
  readonly #values: ReadonlyMap<string, Value>;
  readonly #environment: Environment;

  constructor(values: ReadonlyMap<string, Value>, environment: Environment) {
    this.#values = values;
    this.#environment = environment;
  }

  has(name: string): boolean {
    return (this.#values.get(name)?.kind ?? "null") !== "null";
  }

  text(name: string, ...variables: string[]): string | undefined {
    const value = this.#values.get(name);
    const own = value && "value" in value ? String(value.value) : undefined;
    return own || variables.map((variable) => this.#environment[variable]).find(Boolean);
  }

  required(name: string, ...variables: string[]): string {
    const text = this.text(name, ...variables);
    if (text !== undefined) return text;
    const others = variables.map((variable) => `, or in ${variable}`).join("");
    const detail = `The backend needs "${name}". Give it in its block, or to "init" with -backend-config${others}.`;
    throw new StateError([error("Missing backend setting", detail)]);
  }

  flag(name: string, ...variables: string[]): boolean {
    const text = this.text(name, ...variables) ?? "false";
    if (!/^(1|0|t|f|true|false)$/i.test(text)) throw invalidSetting(name, "must be true or false");
    return /^[1t]/i.test(text);
  }

  count(name: string, ...variables: string[]): number | undefined {
    const text = this.text(name, ...variables);
    if (text !== undefined && !/^\d{1,6}$/.test(text)) throw invalidSetting(name, "must be a small whole number");
    return text === undefined ? undefined : Number(text);
  }

  /** It is an `http` or `https` URL. */
  url(name: string, ...variables: string[]): URL | undefined {
    const text = this.text(name, ...variables);
    if (text === undefined) return undefined;
    if (/^https?:\/\//i.test(text) && URL.canParse(text)) return new URL(text);
    throw invalidSetting(name, "must be an http or https URL");
  }

  list(name: string): string[] {
    const value = this.#values.get(name);
    return value?.kind === "set" ? value.elements.flatMap((each) => (each.kind === "string" ? each.value : [])) : [];
  }

  /** The members of an object or a map. There are none if it is unset. */
  within(name: string): Settings {
    const value = this.#values.get(name);
    return new Settings(value && isMapping(value) ? value.entries : new Map(), this.#environment);
  }

  get names(): string[] {
    return [...this.#values.keys()];
  }
}

/** `problem` goes on from the name, and never shows the value. */
export function invalidSetting(name: string, problem: string): StateError {
  return new StateError([error("Invalid backend setting", `"${name}" ${problem}.`)]);
}
