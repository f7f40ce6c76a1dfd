import type { ProviderSource, ResourceMode } from "../addresses/index.js";
import type { Type } from "../values/index.js";
import type { BlockSchema, Description } from "./block-schema.js";

/** All that a provider declares. Resource types are decoded one at a time, on first use. */
export interface ProviderSchema {
  readonly config: BlockSchema;
  /** The schema of a module's `provider_meta` block, if the provider takes one. */
  readonly meta: BlockSchema | undefined;
  readonly functions: ReadonlyMap<string, FunctionSignature>;
  resource(mode: ResourceMode, type: string): ResourceSchema | undefined;
  resourceTypes(mode: ResourceMode): Iterable<string>;
}

export type ProviderSchemas = ReadonlyMap<ProviderSource, ProviderSchema>;

export interface ResourceSchema {
  readonly version: number;
  readonly block: BlockSchema;
  readonly identity?: IdentitySchema | undefined;
}

/** Attributes that an import must give are `required`; the others are `optional`. */
export interface IdentitySchema {
  readonly version: number;
  readonly block: BlockSchema;
}

export interface FunctionSignature {
  readonly parameters: readonly FunctionParameter[];
  readonly variadic: FunctionParameter | undefined;
  readonly returns: Type;
  readonly summary: string;
  readonly description?: Description | undefined;
  readonly deprecation?: string | undefined;
}

export interface FunctionParameter {
  readonly name: string;
  readonly type: Type;
  readonly allowNull: boolean;
  readonly allowUnknown: boolean;
  readonly description?: Description | undefined;
}
