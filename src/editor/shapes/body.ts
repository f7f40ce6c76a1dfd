import type { Configuration } from "../../config/index.js";
import type { BlockSchema, ProviderSchemas } from "../../schema/index.js";
import type { Header } from "../sources/symbols.js";
import { variableMember } from "./declared.js";
import { DYNAMIC_BLOCK, languageMembers } from "./language.js";
import type { Member } from "./member.js";
import { schemaBelow, schemaMembers, schemaOf } from "./provider.js";

/** The arguments and blocks that can stand inside the last of these blocks, which go from the outermost in. */
export function bodyMembers(
  headers: readonly Header[],
  { module, children }: Configuration,
  schemas: ProviderSchemas,
): readonly Member[] {
  const [top, ...nested] = headers[0]?.type === "check" && headers[1]?.type === "data" ? headers.slice(1) : headers;
  if (!top) return languageMembers("");
  if (top.type === "module" && nested.length === 0) {
    const inputs = children.get(top.labels[0] ?? "")?.module.variables.values() ?? [];
    return [...languageMembers("module"), ...Array.from(inputs, variableMember)];
  }

  let language = languageMembers(top.type);
  let schema = schemaOf(top, module, schemas);
  /** What the `content` of the enclosing `dynamic` block holds. */
  let generated: BlockSchema | undefined;
  for (const { type, labels } of nested) {
    const isOwn = type === "dynamic" || language.some(({ name, kind }) => kind === "block" && name === type);
    const below = schema && schemaBelow(schema, type === "dynamic" ? (labels[0] ?? "") : type);
    schema = !isOwn ? below : type === "content" ? generated : undefined;
    generated = type === "dynamic" ? below : undefined;
    language = isOwn ? languageMembers(type) : [];
  }
  if (!schema) return language;
  return [...language, ...schemaMembers(schema), ...(schema.blocks.size > 0 ? [DYNAMIC_BLOCK] : [])];
}
