import { setImmediate as nextTurn } from "node:timers/promises";
import { createProviderHost } from "../../src/providers/index.js";
import { nullValue } from "../../src/values/index.js";

/** A host that has only the built-in provider. */
export const builtInOnly = () => createProviderHost({});

const idOf = (object) => (object.kind === "object" ? object.entries.get("id").value : undefined);

/** `terraform_data` as if its objects were real: they exist in `ids`, and their operations dawdle and fail by the dice. */
export class MemoryCloud {
  readonly ids = new Set();
  /** The chance in a hundred that an operation fails. */
  failures = 0;
  readonly #dice;
  readonly #builtIn = builtInOnly();

  constructor(dice) {
    this.#dice = dice;
  }

  schema(source) {
    return this.#builtIn.schema(source);
  }

  async start(source) {
    const provider = await this.#builtIn.start(source);
    return new Proxy(provider, {
      get: (_, name) =>
        name === "apply" ? (request) => this.#apply(provider, request) : provider[name]?.bind(provider),
    });
  }

  async dawdle() {
    for (let turns = this.#dice.below(4); turns > 0; turns--) await nextTurn();
  }

  async #apply(provider, request) {
    await this.dawdle();
    const reply = await provider.apply(request);
    const [before, after] = [idOf(request.prior), idOf(reply.value)];
    if (before !== undefined && !this.ids.has(before)) throw new Error(`${before} was used after its delete`);
    const diagnostics = this.#dice.percent(this.failures)
      ? [{ severity: "error", summary: "Unlucky", detail: "" }]
      : [];
    const halfMade = before === undefined && this.#dice.percent(50);
    if (diagnostics.length > 0 && !halfMade) return { ...reply, diagnostics, value: nullValue(reply.value.type) };
    if (after === undefined) this.ids.delete(before);
    else this.ids.add(after);
    await this.dawdle();
    return { ...reply, diagnostics };
  }
}
