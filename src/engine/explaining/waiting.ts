import { blockOf } from "../../addresses/index.js";
import type { DeferralReason, ResourceChange } from "../../plan/index.js";
import { layoutOf } from "../../schema/index.js";
import { closure } from "../graph/digraph.js";
import type { Node } from "../graph/nodes.js";
import type { Walk } from "../walk/walk.js";
import { sourcesIn } from "./arguments.js";
import type { Attributes } from "./attributes.js";
import { type Finding, finding, strongest } from "./finding.js";
import type { Ledger } from "./ledger.js";
import type { Presence } from "./presence.js";

/** Explains why something is put off: a read until the apply, or a change until a later round. */
export class Waiting {
  constructor(
    private readonly walk: Walk,
    private readonly ledger: Ledger,
    private readonly attributes: Attributes,
    private readonly presence: Presence,
    private readonly explain: (change: ResourceChange) => Finding,
  ) {}

  read(change: ResourceChange): Finding[] {
    const { address, reason } = change;
    const node = this.attributes.nodeOf(address);
    if (!node) return [];
    if (reason === "read_because_config_unknown") return this.attributes.unknown(change);
    if (reason === "read_because_check_nested")
      return [finding("declared", address.text, "it is in a check block, which the apply checks again", node.range)];

    // As in planning: with conditions it waits for all that it depends on, and in its own module for its own instance.
    const { preconditions, postconditions, dependsOn } = node.resource;
    const direct = preconditions.length + postconditions.length > 0 ? node.dependencies : node.waitsOn;
    const awaited = blocksOf(
      closure(direct, (other) => (other.kind === "resource" && direct === node.waitsOn ? [] : other.dependencies)),
    );
    const pending = this.ledger.plan.changes.filter(
      (other) =>
        other.action !== "no-op" &&
        other.address.resource.mode === "managed" &&
        awaited.has(blockOf(other.address)) &&
        (other.address.module.path !== address.module.path || other.address.module.text === address.module.text),
    );
    const sentence = `${address.text} depends on changes that have to be made first`;
    return [
      finding("dependency", address.text, sentence, dependsOn[0]?.range ?? node.range, () => pending.map(this.explain)),
    ];
  }

  deferral(change: ResourceChange, reason: DeferralReason): Finding[] {
    const { address } = change;
    const byProvider = (sentence: string, because?: () => Finding[]): Finding[] => [
      finding("provider", address.text, sentence, this.attributes.nodeOf(address)?.range, because),
    ];
    switch (reason) {
      case "instance_count_unknown":
        return this.presence.undecided(address);
      case "resource_config_unknown":
        return byProvider("its provider needs arguments that are not known yet", () => this.attributes.unknown(change));
      case "provider_config_unknown":
        return [this.providerConfiguration(change)];
      case "deferred_prereq":
        return this.prerequisites(change);
      case "absent_prereq":
        return byProvider("its provider says that something it needs does not exist yet");
      case "unknown":
        return byProvider("its provider asks for that, and gives no reason");
    }
  }

  private providerConfiguration({ address, provider }: ResourceChange): Finding {
    const node =
      this.attributes.nodeOf(address)?.binding?.provider.node ?? this.walk.graph.providers.get(provider.text);
    const { references } = this.attributes;
    const because = (): readonly Finding[] => {
      const schema = this.ledger.plan.schemas.get(provider.source)?.config;
      const [module] = (node && this.walk.instancesOf(node.configuration.path)) ?? [];
      if (!node?.block || !schema || !module) return [];
      const place = references.placeIn(module);
      const { body, forEach } = node.block;
      const sources = forEach
        ? [{ expression: forEach, place, route: [] }]
        : sourcesIn(references.tracer, layoutOf(body, schema), place, []);
      return strongest(sources.map((one) => references.tracer.trace(one.expression, one.place, one.route, "unknown")))
        .findings;
    };
    return finding(
      "provider",
      provider.text,
      `the configuration of ${provider.text} is not known yet`,
      node?.range,
      because,
    );
  }

  private prerequisites({ address, action }: ResourceChange): Finding[] {
    const node = this.attributes.nodeOf(address);
    const deferred = [...this.ledger.deferrals.keys()];
    const blocks = new Set(deferred.map((other) => blockOf(other.address)));
    // The nearest deferred blocks explain those behind them.
    const isDeferred = (other: Node): boolean => other.kind === "resource" && blocks.has(other.address);
    const needed = blocksOf(
      closure(node?.dependencies ?? [], (other) => (isDeferred(other) ? [] : other.dependencies)),
    );
    const before = deferred.filter((other) => needed.has(blockOf(other.address)));
    const say = (sentence: string, others: readonly ResourceChange[]): Finding[] => [
      finding("dependency", address.text, sentence, node?.range, () => others.map(this.explain)),
    ];
    if (before.length > 0 || action !== "delete") return say(`${address.text} depends on what is deferred`, before);
    const staying = [...this.ledger.plan.priorState.objects.values()].filter(({ dependencies }) =>
      dependencies.includes(blockOf(address)),
    );
    const dependents = new Set(staying.map((object) => blockOf(object.address)));
    const after = deferred.filter((other) => dependents.has(blockOf(other.address)));
    return say(`objects that stay for now depend on ${address.text}`, after);
  }
}

function blocksOf(nodes: Iterable<Node>): Set<string> {
  return new Set([...nodes].filter(({ kind }) => kind === "resource").map(({ address }) => address));
}
