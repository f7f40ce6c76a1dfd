import type { Provisioner, Resource } from "../../config/index.js";
import { type Diagnostic, type Diagnostics, error, warning } from "../../diagnostics/index.js";
import type { Scope } from "../../hcl/index.js";
import {
  type BlockSchema,
  checkSteps,
  decodeBody,
  impliedType,
  type ProviderSchemas,
  withSchemaMarks,
} from "../../schema/index.js";
import type { StoredObject } from "../../state/index.js";
import { unknownValue, unmarkedDeep } from "../../values/index.js";
import type { EngineContext } from "../context.js";
import { evaluateFlag } from "../evaluation/conditions.js";
import { NO_ITERATION } from "../evaluation/expansion.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import { buildGraph } from "../graph/build.js";
import type { Graph, ResourceNode } from "../graph/nodes.js";
import { PROVISIONER_SCHEMAS } from "../graph/provisioner-schemas.js";
import { configOf, verifyPostconditions, verifyPreconditions } from "../objects/configuration.js";
import { declared } from "../objects/subject.js";
import { importsOf } from "../refactoring/imports.js";
import { iterationsOf } from "../walk/instances.js";
import { diagnosticsOf } from "../walk/provider-replies.js";
import { Halt, succeeds } from "../walk/reporter.js";
import { Run } from "../walk/run.js";
import { traverse } from "../walk/traverse.js";
import { Walk } from "../walk/walk.js";

/**
 * Finds every mistake that can be found without variable values, a state or a configured provider. Given `schemas`, it
 * loads none, and passes over the blocks of any other provider.
 */
export async function validate(context: EngineContext, schemas?: ProviderSchemas): Promise<readonly Diagnostic[]> {
  const diagnostics: Diagnostics = [];
  const run = new Run(context, (event) => {
    if (event.kind === "diagnostic") diagnostics.push(event.diagnostic);
  });
  await run.perform(async () => {
    for (const [source, schema] of schemas ?? []) run.schemas.set(source, schema);
    if (!schemas) await run.loadSchemas();
    await validatedGraph(run, []);
  });
  return diagnostics;
}

/** Builds the graph and checks each block once. It halts if anything is wrong. */
export async function validatedGraph(run: Run, stored: Iterable<StoredObject>): Promise<Graph> {
  const diagnostics: Diagnostics = [];
  const graph = buildGraph(run.context.configuration, run.schemas, stored, diagnostics);
  run.reporter.add(diagnostics);

  const walk = new Walk(run, graph, {
    phase: "validate",
    persistent: true,
    inputs: new Map(),
    planTimestamp: undefined,
    conditionSeverity: "error",
  });
  await traverse(walk, graph.nodes, { resource: (node, module) => validateResource(walk, node, module) });
  if (run.reporter.errored || run.stopped) throw new Halt();
  return graph;
}

async function validateResource(walk: Walk, node: ResourceNode, module: ModuleInstance): Promise<void> {
  const { resource, binding } = node;
  await succeeds(importsOf(walk, node));
  await iterationsOf(walk, resource.repetition, module, resource.name.text);
  if (!binding || node.generated) return;

  const { block } = binding.schema;
  const instance = declared(node, module, NO_ITERATION);
  const self = unknownValue(impliedType(block));
  await succeeds(verifyPreconditions(walk, instance));
  await succeeds(verifyPostconditions(walk, instance, self));
  await succeeds(
    walk.evaluate(undefined, (found) => checkMetaArguments(resource, block, walk.scope(module, { self }), found)),
  );

  const config = await configOf(walk, instance);
  const { run } = walk;
  const provider = await run.available(
    resource.providerSource,
    resource.range,
    run.sessions.any(resource.providerSource),
  );
  const reply = await run.limiter.run(() =>
    provider.validateResource(resource.name.mode, resource.name.type, unmarkedDeep(config)),
  );
  run.reporter.add(
    diagnosticsOf(reply, { range: resource.range, body: resource.body, block }, [withSchemaMarks(block, config)]),
  );
}

function checkMetaArguments(resource: Resource, block: BlockSchema, scope: Scope, diagnostics: Diagnostics): void {
  const { ignoreChanges, preventDestroy } = resource.lifecycle;
  if (preventDestroy) evaluateFlag(preventDestroy, "prevent_destroy", scope, diagnostics);
  for (const provisioner of resource.provisioners) checkProvisioner(provisioner, scope, diagnostics);
  for (const steps of ignoreChanges === "all" ? [] : ignoreChanges) {
    const found: Diagnostics = [];
    checkSteps(block, steps, found);
    diagnostics.push(...found.filter(({ severity }) => severity === "error"));
    const name = steps[0]?.kind === "attribute" ? steps[0].name : "";
    const attribute = block.attributes.get(name);
    if (!attribute?.computed || attribute.optional) continue;
    const detail = `Only the provider sets "${name}", so there is no configured value to ignore. Remove it from ignore_changes.`;
    diagnostics.push(warning("ignore_changes entry has no effect", detail, resource.range));
  }
}

function checkProvisioner({ type, body, range }: Provisioner, scope: Scope, diagnostics: Diagnostics): void {
  const schema = PROVISIONER_SCHEMAS.get(type);
  if (schema) decodeBody(body, schema, scope, diagnostics);
  else
    diagnostics.push(
      error(`Provisioner "${type}" is not supported`, "Furrow runs only the local-exec provisioner.", range),
    );
}
