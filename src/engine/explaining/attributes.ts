import { blockOf, type ResourceInstanceAddress } from "../../addresses/index.js";
import type { Range } from "../../diagnostics/index.js";
import type { ResourceChange } from "../../plan/index.js";
import { layoutOf } from "../../schema/index.js";
import { quoteString, stringValue, type Value } from "../../values/index.js";
import type { ResourceNode } from "../graph/nodes.js";
import type { Walk } from "../walk/walk.js";
import { type Source, sourcesIn } from "./arguments.js";
import { Evidence, type Finding, finding, type Lead, lead, NO_LEAD, strongest } from "./finding.js";
import type { Ledger } from "./ledger.js";
import type { Place, Question } from "./place.js";
import { References } from "./references.js";
import { definite, differences, differsAt, formatRoute, isUnknownAt, partsAt, type Route, routeOf } from "./route.js";

const MAX_SHOWN = 60;

/** Explains parts of resource instances: what differs or is unknown, and where that comes from. */
export class Attributes {
  readonly references: References;

  constructor(
    private readonly walk: Walk,
    private readonly ledger: Ledger,
    private readonly explainChange: (change: ResourceChange) => Finding,
  ) {
    this.references = new References(walk, ledger, (address, route, question) => this.read(address, route, question));
  }

  nodeOf(address: ResourceInstanceAddress): ResourceNode | undefined {
    return this.walk.graph.resources.get(blockOf(address));
  }

  /** Where a declared instance's arguments stand. */
  placeOf(address: ResourceInstanceAddress): Place | undefined {
    const module = this.walk.findInstance(address.module);
    if (!module) return undefined;
    const { key, text } = address;
    const repetition = this.nodeOf(address)?.resource.repetition;
    const all = repetition?.kind === "for_each" && this.references.placeIn(module).evaluate(repetition.expression);
    const [value] =
      all && typeof key === "string" ? (all.kind === "set" ? [stringValue(key)] : partsAt(all, [key])) : [];
    return this.references.placeIn(module, text, repetition, { key, value });
  }

  /** The attributes that force a replacement. */
  forcing(change: ResourceChange): Finding[] {
    const { before, after, replacePaths } = change;
    return replacePaths.flatMap((path) => {
      const route = routeOf(path, [before, after]);
      const routes = this.configured(change, differences(before, after, route));
      return (routes.length > 0 ? routes : [route]).map((inner) => this.attribute(change, inner, "forces"));
    });
  }

  /** The attributes that an update is for. Those that the provider computes follow from them, if there are any. */
  changed(change: ResourceChange): Finding[] {
    const all = differences(change.before, change.after, []);
    const configured = this.configured(change, all);
    const routes = configured.length > 0 ? configured : all.map((route) => route.slice(0, 1));
    return routes.map((route) => this.attribute(change, route, "own"));
  }

  /** The arguments that are not known yet. */
  unknown(change: ResourceChange): Finding[] {
    const names = change.after.kind === "object" ? [...change.after.entries.keys()] : [];
    const isOpen = ({ expression, place, countsBlocks }: Source): boolean =>
      !countsBlocks && !place.evaluate(expression).whollyKnown;
    return names
      .filter((name) => this.sourcesOf(change.address, [name]).some(isOpen))
      .map((name) => this.attribute(change, [name], "own"));
  }

  /** One part of an instance, as another block sees it. */
  read(address: ResourceInstanceAddress, route: Route, question: Question): Lead {
    const change = this.ledger.changes.get(address.text);
    const subject = address.text + formatRoute(route);
    const { range } = this.nodeOf(address) ?? {};
    if (change && (question === "unknown" ? isUnknownAt(change.after, route) : differs(change, route))) {
      const isWhole = route.length === 0 || change.after.kind === "null";
      return lead(Evidence.seen, isWhole ? this.explainChange(change) : this.attribute(change, route, "read"));
    }
    if (question === "unknown") return NO_LEAD;
    if (address.resource.mode === "data") return this.dataSource(address, route, range);
    const drift = this.drifted(address, route);
    if (drift) return lead(Evidence.seen, drift);
    const sentence = `the configuration takes it from ${subject}, which does not change`;
    return lead(Evidence.written, finding("literal", subject, sentence, range));
  }

  private dataSource(address: ResourceInstanceAddress, route: Route, range: Range | undefined): Lead {
    const { ledger } = this;
    const [before, after] = [ledger.valueIn(ledger.plan.storedState, address), ledger.valueOf(address)];
    const subject = address.text + formatRoute(route);
    const say = (text: string, because?: () => readonly Finding[]): Finding =>
      finding("data_source", subject, `the value comes from ${subject}, ${text}`, range, because);
    if (!before || !after) return lead(Evidence.given, say("which was not read before"));
    if (!differsAt(before, after, route)) return lead(Evidence.written, say("which reads as it did before"));
    const change = { address, before, after };
    const because = (): Finding[] =>
      differences(before, after, [])
        .filter((inner) => this.sourcesOf(address, inner).length > 0)
        .map((inner) => this.attribute(change, inner, "own"));
    return lead(Evidence.seen, say("which reads differently now", because));
  }

  private attribute(change: Difference, route: Route, role: "forces" | "own" | "read"): Finding {
    const { address, before, after } = change;
    const subject = address.text + formatRoute(route);
    const sources = this.sourcesOf(address, route);
    const isUnknown = isUnknownAt(after, route);
    const isOpen = partsAt(after, route).some(({ kind }) => kind === "unknown");
    // What a provider computes may repeat a secret without its mark.
    const values = sources.length > 0 ? fromTo(before, after, route) : "";
    const fact = isOpen ? "is known only after apply" : `changes${values}`;
    const sentence = `${subject} ${fact}${role === "forces" ? ", which forces replacement" : ""}`;
    const kind = role === "forces" ? "forces_replacement" : isOpen ? "unknown" : "attribute";
    const range = sources[0]?.range ?? this.nodeOf(address)?.range;

    const because = (): readonly Finding[] => {
      const drift = this.drifted(address, route);
      const remembered = this.ledger.drift.get(address.text)?.before;
      if (drift && remembered && !differsAt(remembered, after, route)) return [drift];
      const open = isUnknown ? this.trace(sources, "unknown") : [];
      const traced = open.length > 0 || isOpen ? open : this.trace(sources, "changed");
      const found = [...(drift ? [drift] : []), ...traced];
      if (traced.length > 0) return found;
      if (partsAt(after, route).every(({ kind }) => kind === "null"))
        return [...found, finding("literal", subject, "the configuration no longer sets it", range)];
      const planned = role === "read" && this.ledger.changes.get(address.text);
      if (planned) return [this.explainChange(planned)];
      return [...found, finding("provider", subject, "the provider plans it so", range)];
    };
    return finding(kind, subject, sentence, range, because, role === "read" && sources.length === 0 ? role : "");
  }

  private trace(sources: readonly Source[], question: Question): readonly Finding[] {
    const relevant = sources.filter(({ countsBlocks }) => question === "changed" || !countsBlocks);
    const { tracer } = this.references;
    return strongest(relevant.map(({ expression, place, route }) => tracer.trace(expression, place, route, question)))
      .findings;
  }

  private drifted(address: ResourceInstanceAddress, route: Route): Finding | undefined {
    const drift = this.ledger.drift.get(address.text);
    if (drift?.action !== "update" || !differs(drift, route)) return undefined;
    const subject = address.text + formatRoute(route);
    return finding("drift", subject, `${subject} was changed outside`, this.nodeOf(address)?.range);
  }

  /** The routes that the configuration sets, or has stopped setting. */
  private configured({ address, after }: Difference, routes: readonly Route[]): Route[] {
    const isGone = (route: Route): boolean => partsAt(after, route).every(({ kind }) => kind === "null");
    const isSet = (route: Route): boolean => this.sourcesOf(address, route).length > 0;
    return routes.filter((route) => isGone(route.slice(0, 1)) || isSet(isGone(route) ? route.slice(0, 1) : route));
  }

  private sourcesOf(address: ResourceInstanceAddress, route: Route): Source[] {
    const [node, place] = [this.nodeOf(address), this.placeOf(address)];
    if (!node?.binding || !place) return [];
    return sourcesIn(this.references.tracer, layoutOf(node.resource.body, node.binding.schema.block), place, route);
  }
}

type Difference = Pick<ResourceChange, "address" | "before" | "after">;

function differs({ before, after }: Difference, route: Route): boolean {
  return differsAt(before, after, route);
}

/** Such as ` from "a" to "b"`, for short values that are no secret on either side. */
function fromTo(before: Value, after: Value, route: Route): string {
  if (definite(route).length < route.length) return "";
  // A secret that is gone from a sensitive map is still a secret.
  const holders = [before, after].flatMap((value) => route.flatMap((_, i) => partsAt(value, route.slice(0, i + 1))));
  if (holders.some(({ marks }) => marks)) return "";
  const [was, is] = [before, after].map((value) => shown(partsAt(value, route)[0]));
  return was && is && was !== is ? ` from ${was} to ${is}` : "";
}

function shown(value: Value | undefined): string | undefined {
  if (!value || value.kind === "null") return "null";
  if (value.kind !== "string" && value.kind !== "number" && value.kind !== "bool") return undefined;
  const text = value.kind === "string" ? quoteString(value.value) : value.value.toString();
  return text.length > MAX_SHOWN ? undefined : text;
}
