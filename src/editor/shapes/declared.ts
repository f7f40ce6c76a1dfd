import type { Configuration, Module, Output, Variable } from "../../config/index.js";
import { type FunctionTable, formatType } from "../../hcl/index.js";
import type { ProviderSchemas } from "../../schema/index.js";
import { DYNAMIC, type Type } from "../../values/index.js";
import { detailOf, type Member } from "./member.js";

export function variableMember(variable: Variable): Member {
  const required = variable.default === undefined;
  return { ...namedValueMember(variable, required), kind: "argument", required };
}

export function namedValueMember(declaration: Variable | Output, required: boolean = false): Member {
  const { name, constraint, description, sensitive, ephemeral } = declaration;
  const flags = { required, sensitive, ephemeral, deprecated: declaration.deprecated !== undefined };
  const detail = detailOf(formatType(constraint?.type ?? DYNAMIC), flags);
  return { name, kind: "reference", detail, description, secret: sensitive || ephemeral };
}

/** What a module says of a symbol of its own. */
export function declaredMember({ module }: Configuration, symbol: string): Member | undefined {
  const [prefix, name = ""] = symbol.split(".");
  const variable = prefix === "var" && module.variables.get(name);
  const output = prefix === "output" && module.outputs.get(name);
  const call = prefix === "module" && module.calls.get(name);
  if (call) return { name, kind: "reference", detail: call.source };
  return variable ? variableMember(variable) : output ? namedValueMember(output) : undefined;
}

/** Each has its signature as its detail. */
export function functionMembers(builtIn: FunctionTable, module: Module, schemas: ProviderSchemas): Member[] {
  const members = [...builtIn.keys()].flatMap((name): Member | [] => {
    const found = builtIn.get(name);
    return found ? { name, kind: "function", detail: signatureOf(name, found) } : [];
  });
  for (const [localName, { source, range }] of module.requiredProviders) {
    for (const [own, signature] of (range && schemas.get(source)?.functions) || []) {
      const name = `provider::${localName}::${own}`;
      const description = signature.description?.text || signature.summary;
      members.push({ name, kind: "function", detail: signatureOf(name, signature), description });
    }
  }
  return members;
}

interface Parameter {
  readonly name: string;
  readonly type?: Type;
}

interface Signature {
  readonly parameters: readonly Parameter[];
  readonly variadic?: Parameter | undefined;
  readonly returns?: Type | ((args: never) => Type);
}

function signatureOf(name: string, { parameters, variadic, returns }: Signature): string {
  const show = (parameter: Parameter): string => `${parameter.name} ${formatType(parameter.type ?? DYNAMIC)}`;
  const all = [...parameters.map(show), ...(variadic ? [`...${show(variadic)}`] : [])];
  return `${name}(${all.join(", ")})${typeof returns === "object" ? ` ${formatType(returns)}` : ""}`;
}
