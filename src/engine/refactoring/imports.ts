import {
  type InstanceKey,
  moduleInstance,
  type ResourceInstanceAddress,
  resourceInstance,
} from "../../addresses/index.js";
import type { Import } from "../../config/index.js";
import { type Diagnostics, error, type Range } from "../../diagnostics/index.js";
import { type Expression, evaluate, type Scope } from "../../hcl/index.js";
import { limits, pastLimit } from "../../limits/index.js";
import type { ImportTarget } from "../../providers/index.js";
import { coerceValue, type IdentitySchema } from "../../schema/index.js";
import {
  ConversionError,
  convert,
  EPHEMERAL,
  isMapping,
  isSequence,
  type Marks,
  numberValue,
  SENSITIVE,
  STRING,
  stringValue,
  unmarkedDeep,
  type Value,
} from "../../values/index.js";
import type { ResourceNode } from "../graph/nodes.js";
import type { Walk } from "../walk/walk.js";

export interface PendingImport {
  readonly address: ResourceInstanceAddress;
  readonly target: ImportTarget;
  /** The target as a plan may show it. */
  readonly shown: ImportTarget;
  readonly range: Range;
}

export interface Imports {
  readonly byAddress: ReadonlyMap<string, PendingImport>;
  /** There may be more, which are not known yet. */
  readonly undecided: boolean;
}

/** What the `import` blocks of one resource block ask for. */
export function importsOf(walk: Walk, node: ResourceNode): Promise<Imports> {
  return walk.evaluate(undefined, (diagnostics) => {
    const reader = new ImportReader(walk, node.binding?.schema.identity, diagnostics);
    const imports = new Map<string, PendingImport>();
    for (const pending of node.imports.flatMap((block) => reader.read(block))) {
      if (imports.has(pending.address.text)) {
        diagnostics.push(
          error("Imported twice", `Only one object can be imported as ${pending.address.text}.`, pending.range),
        );
      }
      imports.set(pending.address.text, pending);
    }
    return { byAddress: imports, undecided: reader.undecided };
  });
}

class ImportReader {
  undecided = false;
  /** Each import needs an instance of its own. */
  private count = 0;

  constructor(
    private readonly walk: Walk,
    private readonly identity: IdentitySchema | undefined,
    private readonly diagnostics: Diagnostics,
  ) {}

  read(block: Import): PendingImport[] {
    return this.scopesOf(block).flatMap((scope) => {
      const address = this.addressOf(block, scope);
      const given = this.settled(block.by.expression, scope, `The ${block.by.kind}`, 0);
      const target = given && this.targetOf(block, unmarkedDeep(given));
      if (!address || !target) return [];
      return { address, target, shown: given.deepMarks ? { id: "(sensitive value)" } : target, range: block.to.range };
    });
  }

  /** Unlike a resource's, this `for_each` takes any collection, since its keys name no instances. */
  private scopesOf({ forEach }: Import): Scope[] {
    const scope = this.walk.scope(this.walk.root);
    if (!forEach) return [scope];
    const collection = this.settled(forEach, scope, "for_each", SENSITIVE);
    if (!collection) return [];
    if (!isMapping(collection) && !isSequence(collection))
      return this.refuse(forEach, "for_each must be a collection.") ?? [];
    this.count += isMapping(collection) ? collection.entries.size : collection.elements.length;
    if (this.count > limits["max-instances"]) {
      this.diagnostics.push(pastLimit("max-instances", forEach.range));
      return [];
    }
    const pairs = isMapping(collection)
      ? Array.from(collection.entries, ([key, value]) => ({ keyValue: stringValue(key), value }))
      : collection.elements.map((value, index) => ({
          keyValue: collection.kind === "set" ? value : numberValue(index),
          value,
        }));
    return pairs.map((pair) => this.walk.scope(this.walk.root, { iteration: { key: undefined, ...pair } }));
  }

  private addressOf({ to }: Import, scope: Scope): ResourceInstanceAddress | undefined {
    let complete = true;
    const keyOf = (expression: Expression | undefined): InstanceKey => {
      if (!expression) return undefined;
      const value = this.settled(expression, scope, "An instance key", SENSITIVE);
      const key =
        value?.kind === "string" ? value.value : value?.kind === "number" ? value.value.toSafeInteger() : undefined;
      if (value && key === undefined) this.refuse(expression, "An instance key must be a string or a whole number.");
      complete &&= key !== undefined;
      return key;
    };
    const module = moduleInstance(to.modules.map(({ name, key }) => ({ name, key: keyOf(key) })));
    const address = resourceInstance(module, to.resource, keyOf(to.key));
    return complete ? address : undefined;
  }

  private targetOf({ by: { kind, expression } }: Import, value: Value): ImportTarget | undefined {
    if (kind === "id") {
      const id = convert(value, STRING);
      const usable = !(id instanceof ConversionError) && id.kind === "string" && id.value !== "";
      return usable ? { id: id.value } : this.refuse(expression, "The id must be a string that is not empty.");
    }
    if (!this.identity) return this.refuse(expression, "This type of resource has no identity. Import it by id.");
    const identity = coerceValue(this.identity.block, value);
    return identity instanceof ConversionError
      ? this.refuse(expression, `The identity does not fit: ${identity}.`)
      : { identity };
  }

  /** A wholly known value without the `refused` marks. Validation lets an unknown one pass. */
  private settled(expression: Expression, scope: Scope, noun: string, refused: Marks): Value | undefined {
    const before = this.diagnostics.length;
    const value = evaluate(expression, scope, this.diagnostics);
    if (value.kind === "null") return this.refuse(expression, `${noun} cannot be null.`);
    if (value.marks & refused) return this.refuse(expression, `${noun} cannot be sensitive.`);
    if (value.deepMarks & EPHEMERAL) return this.refuse(expression, `${noun} cannot be ephemeral.`);
    if (value.whollyKnown) return value;
    this.undecided = true;
    const { phase, allowDeferral } = this.walk.settings;
    if (phase === "validate" || allowDeferral || this.diagnostics.length > before) return undefined;
    return this.refuse(
      expression,
      `${noun} must be known when planning, but depends on a value that only an apply will give. -allow-deferral leaves it for a later round.`,
    );
  }

  private refuse(expression: Expression, detail: string): undefined {
    this.diagnostics.push(error("Unusable import", detail, expression.range));
  }
}
