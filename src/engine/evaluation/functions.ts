import type { ProviderSource } from "../../addresses/index.js";
import type { Configuration } from "../../config/index.js";
import { type Diagnostics, messageOf } from "../../diagnostics/index.js";
import { FunctionError, type FunctionTable, type LanguageFunction, type Parameter } from "../../hcl/index.js";
import type { FunctionReply, Provider } from "../../providers/index.js";
import type { FunctionParameter, FunctionSignature, ProviderSchemas } from "../../schema/index.js";
import { cached, DYNAMIC, encodeMsgpack, tupleValue, unknownValue, type Value } from "../../values/index.js";

/** These answer differently each time, which a repeated evaluation must not notice. */
const IMPURE = new Set(["uuid", "timestamp", "bcrypt"]);

/** One piece of evaluation, over the rounds that it takes. */
interface Attempt {
  waitingFor: Promise<unknown>[];
  /** What each impure function has answered, and how many of those answers this round has used. */
  impure: Map<string, { readonly answers: Value[]; used: number }> | undefined;
}

/**
 * The functions of one run. Evaluation is synchronous and providers are not: a provider call without an answer yet
 * gives an unknown, and `settle` evaluates again once all the calls of that round are back.
 */
export class Functions {
  private readonly tables = new Map<Configuration, FunctionTable>();
  private readonly replies = new Map<string, FunctionReply | Promise<unknown>>();
  private attempt: Attempt = { waitingFor: [], impure: undefined };

  constructor(
    private readonly builtIn: FunctionTable,
    private readonly schemas: ProviderSchemas,
    private readonly providerOf: (source: ProviderSource) => Promise<Provider>,
  ) {}

  /** Only the last round's diagnostics are kept. */
  async settle<T>(work: (diagnostics: Diagnostics) => T): Promise<{ result: T; diagnostics: Diagnostics }> {
    const attempt: Attempt = { waitingFor: [], impure: undefined };
    for (;;) {
      const diagnostics: Diagnostics = [];
      this.attempt = attempt;
      const result = work(diagnostics);
      if (attempt.waitingFor.length === 0) return { result, diagnostics };
      await Promise.all(attempt.waitingFor.splice(0));
      for (const record of attempt.impure?.values() ?? []) record.used = 0;
    }
  }

  tableOf(configuration: Configuration): FunctionTable {
    return cached(this.tables, configuration, () => {
      const own = new Map<string, LanguageFunction>();
      for (const [localName, { source, range }] of configuration.module.requiredProviders) {
        // Only a provider that `required_providers` names lends its functions.
        for (const [name, signature] of (range && this.schemas.get(source)?.functions) || []) {
          own.set(`provider::${localName}::${name}`, this.providerFunction(source, name, signature));
        }
      }
      if (own.size === 0) return this.builtIn;
      for (const name of IMPURE) {
        const impure = this.builtIn.get(name);
        if (impure?.kind !== "value") continue;
        const call: typeof impure.call = (args, type) => this.repeatable(name, args, () => impure.call(args, type));
        own.set(name, { ...impure, call });
      }
      return {
        get: (name) => own.get(name) ?? this.builtIn.get(name),
        keys: () => [...this.builtIn.keys(), ...own.keys()],
      };
    });
  }

  private providerFunction(source: ProviderSource, name: string, signature: FunctionSignature): LanguageFunction {
    const ask = async (args: readonly Value[]): Promise<FunctionReply> =>
      (await this.providerOf(source)).callFunction(name, args);
    return {
      kind: "value",
      parameters: signature.parameters.map(parameterOf),
      variadic: signature.variadic && parameterOf(signature.variadic),
      returns: signature.returns,
      mayReturnNull: true,
      call: (args) => {
        const key = callKey(`${source}::${name}`, args);
        const reply = cached(this.replies, key, () =>
          ask(args)
            .catch((thrown: unknown) => ({ error: messageOf(thrown) }))
            .then((answer) => this.replies.set(key, answer)),
        );
        if (reply instanceof Promise) {
          this.attempt.waitingFor.push(reply);
          return unknownValue(signature.returns);
        }
        if ("error" in reply) throw new FunctionError(reply.error, reply.argument);
        return reply.value;
      },
    };
  }

  private repeatable(name: string, args: readonly Value[], call: () => Value): Value {
    this.attempt.impure ??= new Map();
    const record = cached(this.attempt.impure, callKey(name, args), () => ({ answers: [], used: 0 }));
    const answer = record.answers[record.used] ?? call();
    record.answers[record.used++] = answer;
    return answer;
  }
}

function callKey(name: string, args: readonly Value[]): string {
  return `${name} ${Buffer.from(encodeMsgpack(tupleValue(args), DYNAMIC)).toString("latin1")}`;
}

function parameterOf({ name, type, allowNull, allowUnknown }: FunctionParameter): Parameter {
  return { name, type, allowNull, allowUnknown, whollyKnown: !allowUnknown, allowDynamic: true };
}
