import {
  formatKey,
  type InstanceKey,
  type ResourceInstanceAddress,
  resourceInstance,
  within,
} from "../../addresses/index.js";
import type { Repetition } from "../../config/index.js";
import type { Range } from "../../diagnostics/index.js";
import type { Expression, Traversal } from "../../hcl/index.js";
import type { CauseKind } from "../../plan/index.js";
import { cached } from "../../values/index.js";
import type { Iteration } from "../evaluation/expansion.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import { referenceOf } from "../graph/reference.js";
import type { Walk } from "../walk/walk.js";
import { routeAlong, Tracer } from "./expressions.js";
import { Evidence, finding, type Lead, lead, NO_LEAD, strongest, through } from "./finding.js";
import type { Ledger } from "./ledger.js";
import { Place, type Question } from "./place.js";
import { definite, EVERY, formatRoute, isUnknownAt, type Route } from "./route.js";

/** What there is to say about one part of a resource instance that an expression reads. */
export type ResourceLead = (address: ResourceInstanceAddress, route: Route, question: Question) => Lead;

interface Step {
  readonly kind: CauseKind;
  readonly name: string;
  readonly range: Range;
  readonly expression: Expression;
  readonly place: Place;
}

/** Follows references through named values and modules, as far as a resource or a root cause. */
export class References {
  readonly tracer = new Tracer((reference, place, route, question) => this.follow(reference, place, route, question));
  /** A value that many refer to is traced once. */
  private readonly leads = new Map<string, Lead>();
  /** So that a `for_each` is evaluated once, however many of its instances are traced. */
  private readonly places = new Map<ModuleInstance, Place>();

  constructor(
    private readonly walk: Walk,
    private readonly ledger: Ledger,
    private readonly resourceLead: ResourceLead,
  ) {}

  placeIn(module: ModuleInstance, address = "", repetition?: Repetition, iteration?: Iteration): Place {
    const repeated = repetition && iteration && { address, iteration, expression: repetition.expression };
    const make = (): Place => new Place(module, this.walk.scope(module, { iteration }), repeated);
    return repeated ? make() : cached(this.places, module, make);
  }

  private follow(traversal: Traversal, place: Place, inner: Route, question: Question): Lead {
    const reference = referenceOf(traversal);
    if (reference.kind === "malformed" || reference.kind === "self") return NO_LEAD;
    const route = routeAlong(traversal.steps.slice(reference.consumed), place, inner);
    const { module } = place;
    switch (reference.kind) {
      case "var":
        return this.variable(module, reference.name, route, question);
      case "local": {
        const local = module.configuration.module.locals.get(reference.name);
        const name = within(module.address.text, `local.${reference.name}`);
        if (!local) return NO_LEAD;
        return this.step({ ...local, kind: "local", name, place: this.placeIn(module) }, route, question);
      }
      case "module":
        return this.call(module, reference.name, route, question);
      case "resource":
        return this.resource(module, reference.resource.text, traversal.range, route, question);
      case "each":
      case "count":
        return this.repetition(place, reference.name, route, question);
      default: {
        const name = `${reference.kind}.${reference.name}`;
        // Paths within the configuration are as fixed as its text.
        if (reference.kind === "path" && reference.name !== "cwd") return NO_LEAD;
        return lead(Evidence.given, finding("context", name, `the value comes from ${name}`, traversal.range));
      }
    }
  }

  private step({ kind, name, range, expression, place }: Step, route: Route, question: Question): Lead {
    const key = JSON.stringify([name, route, question]);
    return cached(this.leads, key, () =>
      through(this.tracer.trace(expression, place, route, question), (because) => {
        const subject = name + formatRoute(definite(route));
        const sentence = question === "unknown" ? `${subject} is not known yet` : `the value comes from ${subject}`;
        return finding(kind, subject, sentence, range, because, key);
      }),
    );
  }

  private variable(module: ModuleInstance, own: string, route: Route, question: Question): Lead {
    const variable = module.configuration.module.variables.get(own);
    if (!variable) return NO_LEAD;
    const name = within(module.address.text, `var.${own}`);
    const { parent, iteration, address } = module;
    const call = parent?.configuration.module.calls.get(address.steps.at(-1)?.name ?? "");
    const expression = call?.inputs.get(own);
    if (parent && expression) {
      const place = this.placeIn(parent, address.text, call?.repetition, iteration);
      return this.step({ kind: "module_input", name, range: expression.range, expression, place }, route, question);
    }
    const { variables, applyTimeVariables } = this.ledger.plan;
    const isSet = !parent && (variables.has(own) || applyTimeVariables.includes(own));
    const sentence = `the value comes from ${name}, which ${isSet ? "is set for this plan" : "has its default"}`;
    return lead(parent ? Evidence.written : Evidence.given, finding("variable", name, sentence, variable.range));
  }

  private call(module: ModuleInstance, name: string, route: Route, question: Question): Lead {
    const repetition = module.configuration.module.calls.get(name)?.repetition;
    const [key, [output = EVERY, ...rest]] = splitKey(repetition, route);
    const instances = module.calls.get(name);
    const children = key === EVERY ? [...(instances?.all() ?? [])] : [instances?.get(key) ?? []].flat();
    const leads = children.flatMap((child) =>
      [...child.configuration.module.outputs.values()]
        .filter((one) => output === EVERY || one.name === output)
        .map(({ name: own, range, expression }) => {
          const step = { name: `${child.address.text}.${own}`, range, expression, place: this.placeIn(child) };
          return this.step({ ...step, kind: "module_output" }, rest, question);
        }),
    );
    return strongest([...leads, this.instanceSet(module, `module.${name}`, repetition, question)]);
  }

  private resource(module: ModuleInstance, name: string, range: Range, route: Route, question: Question): Lead {
    const block = module.configuration.module.resources.get(name);
    if (block?.name.mode === "ephemeral") {
      const subject = within(module.address.text, name);
      return lead(Evidence.given, finding("context", subject, `the value comes from ${subject}`, range));
    }
    const [key, rest] = splitKey(block?.repetition, route);
    return cached(this.leads, JSON.stringify([module.address.text, name, route, question]), () => {
      const one = block && key !== EVERY && resourceInstance(module.address, block.name, key);
      const chosen = one ? [{ address: one }] : this.ledger.instancesIn(module, name);
      const leads = chosen.map(({ address }) => this.resourceLead(address, rest, question));
      return strongest([...leads, this.instanceSet(module, name, block?.repetition, question)]);
    });
  }

  /** All of a block is unknown while its instances are. */
  private instanceSet(module: ModuleInstance, name: string, repetition: Repetition | undefined, asked: Question): Lead {
    if (!repetition || asked !== "unknown") return NO_LEAD;
    const value = this.placeIn(module).evaluate(repetition.expression);
    const isOpen = value.kind === "unknown" || (value.kind === "set" && isUnknownAt(value, []));
    return isOpen ? this.repetitionOf(module, name, repetition, "is not known yet", "unknown") : NO_LEAD;
  }

  /** Says something of a block's `count`, `for_each` or `enabled`, and traces it. */
  repetitionOf(module: ModuleInstance, name: string, repetition: Repetition, says: string, question: Question): Lead {
    const { kind, expression } = repetition;
    const subject = within(module.address.text, name);
    const because = (): Lead["findings"] => this.tracer.trace(expression, this.placeIn(module), [], question).findings;
    const sentence = `the ${kind} of ${subject} ${says}`;
    return lead(Evidence.seen, finding("repetition", subject, sentence, expression.range, because));
  }

  /** An instance's key is part of its address, so only `each.value` can change, and only for a map. */
  private repetition({ module, repeated }: Place, name: string, route: Route, question: Question): Lead {
    if (!repeated) return NO_LEAD;
    const { address, iteration, expression } = repeated;
    const place = this.placeIn(module);
    if (typeof iteration.key !== "string")
      return question === "unknown" ? this.tracer.trace(expression, place, [], question) : NO_LEAD;
    if (name !== "value" || place.evaluate(expression).kind === "set") return NO_LEAD;
    return through(this.tracer.trace(expression, place, [iteration.key, ...route], question), (because) => {
      const sentence = `each.value is the element ${formatKey(iteration.key)} of for_each`;
      return finding(
        "repetition",
        address,
        sentence,
        expression.range,
        because,
        address + formatRoute(route) + question,
      );
    });
  }
}

/** Takes an instance's key off the front of a route into a block. */
function splitKey(repetition: Repetition | undefined, route: Route): [InstanceKey | typeof EVERY, Route] {
  if (!repetition || repetition.kind === "enabled") return [undefined, route];
  const [turn = EVERY, ...rest] = route;
  if (turn === EVERY) return [EVERY, rest];
  return [repetition.kind === "count" ? Number(turn) : String(turn), rest];
}
