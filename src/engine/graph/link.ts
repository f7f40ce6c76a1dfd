import type { Condition, Import, Provisioner } from "../../config/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import { type Expression, type Traversal, traversalsOf } from "../../hcl/index.js";
import { bodyTraversals, type ProviderSchemas } from "../../schema/index.js";
import { cached } from "../../values/index.js";
import type { ModuleNodes } from "./declare.js";
import type { ExpansionNode, Node, ResourceNode, VariableNode } from "./nodes.js";
import { PROVISIONER_SCHEMAS } from "./provisioner-schemas.js";
import { instanceKeyOf, outputOf, referenceOf } from "./reference.js";
import { checkReference, type Site } from "./reference-check.js";

/** A site, with the nodes that its names lead to. */
type Place = Omit<Site, "configuration"> & { readonly module: ModuleNodes; readonly picks?: ResourceNode["picks"] };

/** Gives each node an edge to everything that it refers to, and checks each reference on the way. */
export class Linker {
  constructor(
    private readonly root: ModuleNodes,
    private readonly schemas: ProviderSchemas,
    private readonly diagnostics: Diagnostics,
  ) {}

  link(module: ModuleNodes): void {
    const { boundary, parent } = module;
    if (boundary && parent) {
      setEdges(boundary.expansion, this.expansionEdges(boundary.expansion, parent));
      const called = [...module.children.values()].flatMap((child) => child.boundary?.completion ?? []);
      setEdges(boundary.completion, [boundary.expansion, ...module.members, ...called]);
    }
    for (const node of module.members) setEdges(node, [...entranceOf(module), ...this.edges(node, module)]);
  }

  private edges(node: Node, module: ModuleNodes): Node[] {
    switch (node.kind) {
      case "variable":
        return this.inputEdges(node, module);
      case "validation":
        return this.validationEdges(node, module);
      case "local":
        return this.refusingSelf(node, traversalsOf(node.local.expression), { module });
      case "output": {
        const { expression, preconditions, dependsOn } = node.output;
        const used = [...traversalsOf(expression), ...inConditions(preconditions)];
        return [...this.targets(used, { module }), ...this.explicit(dependsOn, { module })];
      }
      case "provider": {
        const schema = this.schemas.get(node.provider.source)?.config;
        if (!node.block || !schema) return [];
        const { body, forEach } = node.block;
        return [
          ...this.targets(inAll([forEach]), { module }),
          ...this.targets(bodyTraversals(body, schema), { module, repetition: forEach && "for_each" }),
        ];
      }
      case "check": {
        const data = module.resources.get(node.check.data?.text ?? "");
        return [
          ...(data ? [data] : []),
          ...this.targets(inConditions(node.check.assertions), { module, check: node.check.name }),
        ];
      }
      case "resource":
        return this.resourceEdges(node, module);
      default:
        return [];
    }
  }

  private expansionEdges(node: ExpansionNode, module: ModuleNodes): Node[] {
    const { repetition, dependsOn, providers } = node.call;
    const explicit = this.explicit(dependsOn, { module });
    node.waitsOn.push(...explicit, ...(module.boundary?.expansion.waitsOn ?? []));
    return [
      ...entranceOf(module),
      ...explicit,
      ...this.targets(inAll([repetition?.expression]), { module }),
      ...this.targets(inAll([...providers.values()].map(({ key }) => key)), { module, repetition: repetition?.kind }),
    ];
  }

  private inputEdges({ input }: VariableNode, { parent, boundary }: ModuleNodes): Node[] {
    if (!input || !parent) return [];
    return this.targets(traversalsOf(input), { module: parent, repetition: boundary?.expansion.call.repetition?.kind });
  }

  private validationEdges({ variable }: VariableNode, module: ModuleNodes): Node[] {
    const own = module.variables.get(variable.name)?.value;
    const unvalidated = (target: Node): Node =>
      target.kind === "validation" ? (module.variables.get(target.variable.name)?.value ?? target) : target;
    return [...(own ? [own] : []), ...this.targets(inConditions(variable.validations), { module }).map(unvalidated)];
  }

  private resourceEdges(node: ResourceNode, module: ModuleNodes): Node[] {
    const { resource, binding } = node;
    const { lifecycle } = resource;
    const outside: Place = { module, check: resource.check, picks: node.picks };
    const inside: Place = { ...outside, repetition: resource.repetition?.kind };
    const withSelf: Place = { ...inside, self: resource };
    const triggerKeys = lifecycle.replaceTriggeredBy.flatMap(({ steps }) =>
      steps.flatMap((step) => (step.kind === "computed" ? step.key : [])),
    );

    const direct = [
      ...this.refusingSelf(node, inAll([resource.repetition?.expression]), outside),
      ...this.refusingSelf(
        node,
        binding && !node.generated ? bodyTraversals(resource.body, binding.schema.block) : [],
        inside,
      ),
      ...this.refusingSelf(node, inAll([resource.provider.key, lifecycle.preventDestroy, ...triggerKeys]), inside),
      ...this.refusingSelf(node, inConditions(resource.preconditions), inside),
      ...this.refusingSelf(node, inConditions(resource.postconditions), withSelf),
      ...this.targets(resource.provisioners.flatMap(inProvisioner), withSelf),
    ];
    const explicit = this.explicit(resource.dependsOn, outside);
    const whole = [...this.triggers(node, module), ...node.imports.flatMap((block) => this.importEdges(node, block))];
    for (const target of whole) if (target.kind === "resource") node.picks.delete(target);
    const referenced = resource.name.mode === "managed" ? [] : direct.filter((target) => target.kind === "resource");
    node.waitsOn.push(...explicit, ...referenced, ...(module.boundary?.expansion.waitsOn ?? []));
    return [...direct, ...whole, ...explicit, ...(binding ? [binding.provider.node] : [])];
  }

  private triggers({ resource }: ResourceNode, module: ModuleNodes): Node[] {
    return resource.lifecycle.replaceTriggeredBy.flatMap((trigger) => {
      const target = module.resources.get(trigger.resource.text);
      if (target) return target;
      this.diagnostics.push(
        error("Undeclared resource", `This module has no ${trigger.resource.text}.`, trigger.range),
      );
      return [];
    });
  }

  private importEdges(node: ResourceNode, { forEach, by, to }: Import): Node[] {
    const used = inAll([by.expression, to.key, ...to.modules.map(({ key }) => key)]);
    return [
      ...this.refusingSelf(node, inAll([forEach]), { module: this.root }),
      ...this.refusingSelf(node, used, { module: this.root, repetition: forEach && "for_each" }),
    ];
  }

  /** What `depends_on` names. An entry is a whole object, not a value inside one. */
  private explicit(traversals: readonly Traversal[], place: Place): Node[] {
    return traversals.flatMap((traversal) => {
      const reference = referenceOf(traversal);
      if (reference.kind === "malformed") return this.targets([traversal], place);
      const keyed = reference.kind === "resource" || reference.kind === "module";
      const named = reference.consumed + (keyed && traversal.steps[reference.consumed]?.kind === "index" ? 1 : 0);
      const allowed = reference.kind === "module" ? (outputOf(traversal)?.consumed ?? named) : named;
      if (traversal.steps.length <= allowed) return this.targets([traversal], place);
      const detail = "An entry of depends_on names a whole resource or module. Remove the attribute from its end.";
      this.diagnostics.push(error("Attribute in depends_on", detail, traversal.range));
      return [];
    });
  }

  private refusingSelf(node: Node, traversals: readonly Traversal[], place: Place): Node[] {
    return traversals.flatMap((traversal) => {
      const targets = this.targets([traversal], place);
      if (!targets.includes(node)) return targets;
      const detail = `${node.address} needs its own value, which does not exist until it has been worked out.`;
      this.diagnostics.push(error("Block refers to itself", detail, traversal.range));
      return [];
    });
  }

  private targets(traversals: readonly Traversal[], place: Place): Node[] {
    const site = { ...place, configuration: place.module.configuration };
    return traversals.flatMap((traversal) => {
      const target =
        checkReference(traversal, site, this.schemas, this.diagnostics) && targetOf(traversal, place.module);
      const reference = referenceOf(traversal);
      if (place.picks && target && target.kind === "resource" && reference.kind === "resource") {
        cached(place.picks, target, () => []).push(instanceKeyOf(traversal.steps[reference.consumed]));
      }
      return target || [];
    });
  }
}

function targetOf(traversal: Traversal, module: ModuleNodes): Node | undefined {
  const reference = referenceOf(traversal);
  switch (reference.kind) {
    case "var":
      return module.variables.get(reference.name)?.validated;
    case "local":
      return module.locals.get(reference.name);
    case "resource":
      return module.resources.get(reference.resource.text);
    case "module": {
      const child = module.children.get(reference.name);
      return child?.outputs.get(outputOf(traversal)?.name ?? "") ?? child?.boundary?.completion;
    }
    default:
      return undefined;
  }
}

function setEdges(node: Node, targets: readonly Node[]): void {
  node.dependencies = [...new Set(targets)].filter((target) => target !== node);
}

function entranceOf({ boundary }: ModuleNodes): Node[] {
  return boundary ? [boundary.expansion] : [];
}

function inAll(expressions: readonly (Expression | undefined)[]): Traversal[] {
  return expressions.flatMap((expression) => (expression ? traversalsOf(expression) : []));
}

function inConditions(conditions: readonly Condition[]): Traversal[] {
  return inAll(conditions.flatMap(({ condition, message }) => [condition, message]));
}

function inProvisioner({ type, body, connections }: Provisioner): Traversal[] {
  const schema = PROVISIONER_SCHEMAS.get(type);
  const settings = connections.flatMap((connection) => [...connection.justAttributes([]).values()]);
  return [...(schema ? bodyTraversals(body, schema) : []), ...inAll(settings.map(({ expression }) => expression))];
}
