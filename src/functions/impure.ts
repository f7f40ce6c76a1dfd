import { randomBytes } from "node:crypto";
import { FunctionError, type LanguageFunction } from "../hcl/index.js";
import { NUMBER, STRING, stringValue, unknownValue, type Value } from "../values/index.js";
import { bcryptHash } from "./crypto/bcrypt.js";
import { formatUuid } from "./crypto/uuid.js";
import { define, integerOf, param } from "./define.js";
import type { FunctionOptions } from "./host.js";

/** Functions whose answers depend on the run. A plan cannot promise a new time or chance, so it leaves those unknown. */
export function impureFunctions({ host, phase, planTimestamp }: FunctionOptions): Record<string, LanguageFunction> {
  const atApply = (answer: () => string): Value => (phase === "apply" ? stringValue(answer()) : unknownValue(STRING));
  const withoutArguments = (call: () => Value): LanguageFunction => define({ parameters: [], returns: STRING, call });
  return {
    timestamp: withoutArguments(() => atApply(() => `${host.now().toISOString().slice(0, 19)}Z`)),
    plantimestamp: withoutArguments(() => (planTimestamp ? stringValue(planTimestamp) : unknownValue(STRING))),
    // As in Terraform, all 128 bits are random: none gives a version.
    uuid: withoutArguments(() => atApply(() => formatUuid(randomBytes(16)))),
    bcrypt: define({
      parameters: [param.string("string")],
      variadic: param.value("cost", NUMBER),
      returns: STRING,
      call: (password, [cost, surplus]) =>
        atApply(() => {
          if (surplus) throw new FunctionError("There can be only one.", 2);
          return bcryptHash(password, cost && integerOf(cost, 1));
        }),
    }),
  };
}
