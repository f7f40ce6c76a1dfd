import {
  displayProvider,
  objectKey,
  type ProviderConfigAddress,
  type ResourceInstanceAddress,
  resourceInstance,
} from "../../addresses/index.js";
import type { Configuration, Resource } from "../../config/index.js";
import { type Diagnostic, error } from "../../diagnostics/index.js";
import type { Operation, ProgressEvent } from "../../plan/index.js";
import type { Provider, Reply } from "../../providers/index.js";
import { decodeBody, impliedType, type ResourceSchema, withSchemaMarks } from "../../schema/index.js";
import type { StoredObject } from "../../state/index.js";
import { formatPath, nullValue, type PathProblem, unmarkedDeep, type Value } from "../../values/index.js";
import type { Iteration } from "../evaluation/expansion.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import { bindingOf, type ResourceNode } from "../graph/nodes.js";
import { Deferral } from "../walk/deferral.js";
import { providerAddressOf, providerAt } from "../walk/provider-config.js";
import { diagnosticsOf } from "../walk/provider-replies.js";
import type { Halt } from "../walk/reporter.js";
import type { Walk } from "../walk/walk.js";

/** One instance that a resource block declares. */
export interface Declared {
  readonly node: ResourceNode;
  readonly module: ModuleInstance;
  readonly iteration: Iteration;
  readonly address: ResourceInstanceAddress;
}

export function declared(node: ResourceNode, module: ModuleInstance, iteration: Iteration): Declared {
  return { node, module, iteration, address: resourceInstance(module.address, node.resource.name, iteration.key) };
}

interface Identity {
  readonly address: ResourceInstanceAddress;
  readonly deposedKey: string | undefined;
  readonly providerAddress: ProviderConfigAddress;
  /** Undefined if its block is gone. */
  readonly resource: Resource | undefined;
}

/** One object and its configured provider: what every provider call about the object needs. */
export class Subject implements Identity {
  readonly address: ResourceInstanceAddress;
  readonly deposedKey: string | undefined;
  readonly providerAddress: ProviderConfigAddress;
  readonly resource: Resource | undefined;

  private constructor(
    readonly walk: Walk,
    identity: Identity,
    readonly provider: Provider,
    readonly schema: ResourceSchema,
    readonly meta: Value | undefined,
  ) {
    this.address = identity.address;
    this.deposedKey = identity.deposedKey;
    this.providerAddress = identity.providerAddress;
    this.resource = identity.resource;
  }

  static async ofDeclared(walk: Walk, { node, module, iteration, address }: Declared): Promise<Subject> {
    const providerAddress = await providerAddressOf(walk, bindingOf(node).provider, module, iteration);
    return Subject.open(
      walk,
      { address, deposedKey: undefined, providerAddress, resource: node.resource },
      node.configuration,
    );
  }

  /** An object that may no longer be declared. While its block exists, it follows the block's provider. */
  static ofStored(
    walk: Walk,
    object: Pick<StoredObject, "address" | "deposedKey" | "provider">,
    node: ResourceNode | undefined,
  ): Promise<Subject> {
    const choice = node && bindingOf(node).provider;
    const providerAddress = choice && !choice.key ? choice.node.provider : object.provider;
    const identity = {
      address: object.address,
      deposedKey: object.deposedKey,
      providerAddress,
      resource: node?.resource,
    };
    return Subject.open(walk, identity, node?.configuration);
  }

  private static async open(
    walk: Walk,
    identity: Identity,
    configuration: Configuration | undefined,
  ): Promise<Subject> {
    const { address, providerAddress } = identity;
    const offered = walk.run.schemas.get(providerAddress.source);
    const schema = offered?.resource(address.resource.mode, address.resource.type);
    if (!schema) {
      const detail = `${displayProvider(providerAddress.source)} has no type "${address.resource.type}". Use a version of it that has, or remove the object from the state.`;
      throw walk.run.reporter.halt(error("Unknown resource type in the state", detail), address.text);
    }
    const provider = await providerAt(walk, providerAddress, address.text);
    const block = offered?.meta;
    const body = configuration?.module.providerMetas.get(providerAddress.source)?.body;
    if (!block || !body || !configuration) return new Subject(walk, identity, provider, schema, undefined);
    const scope = walk.scope(walk.instanceAt(address.module, configuration));
    const meta = await walk.evaluate(undefined, (found) => decodeBody(body, block, scope, found));
    return new Subject(walk, identity, provider, schema, unmarkedDeep(meta));
  }

  get type(): string {
    return this.address.resource.type;
  }

  get key(): string {
    return objectKey(this.address, this.deposedKey);
  }

  /** What stands for no object. */
  get absent(): Value {
    return nullValue(impliedType(this.schema.block));
  }

  /** Reports a reply's diagnostics. `given` is what the provider was sent, with its marks. */
  report(reply: Reply, ...given: Value[]): void {
    if (reply.diagnostics.length > 0) this.walk.run.reporter.add(this.diagnosticsOf(reply, given), this.key);
  }

  /** Like `report`, and halts on an error. */
  check(reply: Reply, ...given: Value[]): void {
    if (reply.diagnostics.length > 0) this.walk.run.reporter.check(this.diagnosticsOf(reply, given), this.key);
  }

  diagnosticsOf(reply: Reply, given: readonly Value[]): Diagnostic[] {
    const { block } = this.schema;
    const origin = { range: this.resource?.range, body: this.resource?.body, block };
    return diagnosticsOf(
      reply,
      origin,
      given.map((value) => withSchemaMarks(block, value)),
    );
  }

  halt(summary: string, detail: string): Halt {
    return this.walk.run.reporter.halt(error(summary, detail, this.resource?.range), this.key);
  }

  /** Reports that the provider broke the protocol's rules. */
  breach(summary: string, problems: readonly PathProblem[], lead = "This"): Halt {
    const lines = problems.map(({ path, message }) => `  ${this.address.text}${formatPath(path)}: ${message}`);
    const provider = displayProvider(this.providerAddress.source);
    return this.halt(
      summary,
      `${lead} is a fault in the provider ${provider}; please tell its maintainers.\n${lines.join("\n")}`,
    );
  }

  progress(
    operation: Operation,
    status: ProgressEvent["status"],
    details?: Pick<ProgressEvent, "id" | "provisioner" | "output">,
  ): void {
    this.walk.run.emit({
      kind: "progress",
      address: this.address,
      deposedKey: this.deposedKey,
      operation,
      status,
      ...details,
    });
  }

  /** Reports the start and the end of an operation. */
  async during<T extends { readonly value: Value }>(
    operation: Operation,
    before: Value | undefined,
    work: () => Promise<T>,
  ): Promise<T> {
    const id = before && this.idOf(before);
    this.progress(operation, "started", { id });
    try {
      const result = await work();
      this.progress(operation, "completed", { id: this.idOf(result.value) });
      return result;
    } catch (thrown) {
      this.progress(operation, thrown instanceof Deferral ? "completed" : "failed", { id });
      throw thrown;
    }
  }

  private idOf(object: Value): ProgressEvent["id"] {
    if (object.kind !== "object" || object.marks !== 0) return undefined;
    for (const key of ["id", "name"]) {
      const value = object.entries.get(key);
      if (value?.kind === "string" && value.marks === 0) return { key, value: value.value };
    }
    return undefined;
  }
}
