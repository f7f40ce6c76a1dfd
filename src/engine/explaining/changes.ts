import { blockOf, formatKey, objectKey, type ResourceInstanceAddress, within } from "../../addresses/index.js";
import type { Trigger } from "../../config/index.js";
import { type Action, type CauseKind, isReplacement, type ResourceChange } from "../../plan/index.js";
import { destination, moveStatements } from "../refactoring/move-statements.js";
import type { Walk } from "../walk/walk.js";
import { Attributes } from "./attributes.js";
import { type Finding, finding } from "./finding.js";
import type { Ledger } from "./ledger.js";
import { Presence } from "./presence.js";
import { differences, differsAt, formatRoute, type Route, turnOf } from "./route.js";
import { Waiting } from "./waiting.js";

const VERBS: Record<Action, string> = {
  "no-op": "does not change",
  create: "is created",
  read: "is read during the apply",
  update: "is updated in place",
  delete: "is deleted",
  forget: "is forgotten, and not deleted",
  "delete-then-create": "is replaced",
  "create-then-delete": "is replaced, the new object first",
  "create-then-forget": "is replaced, and its old object forgotten",
};

/** Explains what a plan does to whole objects. */
export class Changes {
  readonly attributes: Attributes;
  private readonly presence: Presence;
  private readonly waiting: Waiting;

  constructor(
    private readonly walk: Walk,
    private readonly ledger: Ledger,
  ) {
    const explain = (change: ResourceChange): Finding => this.explain(change);
    this.attributes = new Attributes(walk, ledger, explain);
    this.presence = new Presence(walk, ledger, this.attributes.references);
    this.waiting = new Waiting(walk, ledger, this.attributes, this.presence, explain);
  }

  explain(change: ResourceChange): Finding {
    const { address, deposedKey, action, previousAddress, importing } = change;
    const subject = objectKey(address, deposedKey);
    const { range } = this.attributes.nodeOf(address) ?? {};
    const deferral = this.ledger.deferrals.get(change);
    if (deferral) {
      const because = (): Finding[] => this.waiting.deferral(change, deferral);
      return finding("deferred", subject, `${subject} is left for a later round`, range, because);
    }
    const verb =
      action !== "no-op" ? VERBS[action] : importing ? "is imported" : previousAddress ? "moves" : VERBS[action];
    return finding("change", subject, `${subject} ${verb}`, range, () => [
      ...this.reasons(change),
      ...this.moves(change),
      ...this.imports(change),
    ]);
  }

  /** An instance for which the plan has no change. */
  explainUnplanned(address: ResourceInstanceAddress): Finding {
    const { text, resource } = address;
    const { range } = this.attributes.nodeOf(address) ?? {};
    const drift = this.ledger.drift.get(text);
    if (resource.mode === "data") return finding("data_source", text, `${text} was read during planning`, range);
    if (!drift) return finding("change", text, `${text} has no change in this plan`, range);
    if (drift.action === "delete") return finding("drift", text, `${text} was deleted outside`, range);
    const names = differences(drift.before, drift.after, []).map((route) => text + formatRoute(route.slice(0, 1)));
    return finding("change", text, `${text} changes only in the state`, range, () => [
      ...names.map((name) => finding("drift", name, `${name} was changed outside`, range)),
      ...this.moves(drift),
    ]);
  }

  private reasons(change: ResourceChange): readonly Finding[] {
    const { address, action, reason } = change;
    const node = this.attributes.nodeOf(address);
    const say = (kind: CauseKind, sentence: string): Finding => finding(kind, address.text, sentence, node?.range);
    if (reason === "replace_because_tainted") return [say("tainted", `${address.text} is tainted`)];
    if (isReplacement(action)) {
      const triggers = reason === "replace_by_triggers" ? (node?.resource.lifecycle.replaceTriggeredBy ?? []) : [];
      return [
        ...(reason === "replace_by_request" ? [say("requested", `-replace names ${address.text}`)] : []),
        ...triggers.flatMap((trigger) => this.trigger(address, trigger)),
        ...this.attributes.forcing(change),
      ];
    }
    switch (action) {
      case "update":
        if (differsAt(change.before, change.after, [])) return this.attributes.changed(change);
        return [say("attribute", "its values stay, and which of them are sensitive changes")];
      case "create":
        return this.presence.arrival(change);
      case "delete":
      case "forget":
        return this.presence.departure(change);
      case "read":
        return this.waiting.read(change);
      default:
        return [];
    }
  }

  /** Nothing, unless the trigger fires. */
  private trigger(address: ResourceInstanceAddress, { resource, steps, range }: Trigger): Finding[] {
    const place = this.attributes.placeOf(address);
    if (!place) return [];
    const turns: Route = steps.map((step) =>
      step.kind === "attribute" ? step.name : turnOf(step.kind === "index" ? step.key : place.evaluate(step.key)),
    );
    const isKeyed = steps[0] !== undefined && steps[0].kind !== "attribute";
    const route = turns.slice(isKeyed ? 1 : 0);
    const name = within(address.module.text, resource.text + (isKeyed ? formatKey(turns[0] ?? undefined) : ""));
    const fired = this.ledger
      .instancesIn(place.module, resource.text)
      .flatMap((other) =>
        isKeyed && other.address.text !== name ? [] : (this.ledger.changes.get(other.address.text) ?? []),
      )
      .filter(({ action }) => action === "update" || isReplacement(action))
      .filter(({ before, after }) => route.length === 0 || differsAt(before, after, route));
    const because = (): Finding[] =>
      fired.flatMap((other) =>
        route.length === 0 ? this.explain(other) : this.attributes.read(other.address, route, "changed").findings,
      );
    const subject = name + formatRoute(route);
    return fired.length === 0
      ? []
      : [finding("trigger", subject, `replace_triggered_by names ${subject}`, range, because)];
  }

  private moves({ address, previousAddress }: ResourceChange): Finding[] {
    if (!previousAddress) return [];
    const found: Finding[] = [];
    let at = previousAddress;
    for (const statement of moveStatements(this.walk.root.configuration, [])) {
      const next = destination(statement, at);
      if (!next || at.text === address.text) continue;
      found.push(finding("moved", at.text, `a moved block takes ${at.text} to ${next.text}`, statement.range));
      at = next;
    }
    if (at.text === address.text) return found;
    const sentence = `${at.text} becomes ${address.text}, as count was added or removed`;
    return [...found, finding("moved", at.text, sentence, this.attributes.nodeOf(address)?.range)];
  }

  private imports({ address, importing }: ResourceChange): Finding[] {
    if (!importing) return [];
    const blocks = this.walk.graph.resources.get(blockOf(address))?.imports ?? [];
    const place = this.attributes.references.placeIn(this.walk.root);
    const fits = blocks.find(({ to: { key } }) => key && turnOf(place.evaluate(key)) === address.key) ?? blocks[0];
    return [finding("imported", address.text, `an import block names ${address.text}`, fits?.range)];
  }
}
