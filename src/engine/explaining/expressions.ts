import {
  type Access,
  type AccessStep,
  type Call,
  childrenOf,
  type Expression,
  type ForExpression,
  type Pair,
  type Traversal,
  traversalsOf,
} from "../../hcl/index.js";
import { DYNAMIC_UNKNOWN } from "../../values/index.js";
import { argumentParts } from "./calls.js";
import { Evidence, finding, type Lead, lead, NO_LEAD, strongest } from "./finding.js";
import { type Element, elementsOf, type Place, type Question } from "./place.js";
import { EVERY, isUnknownAt, type Route, type Turn, turnOf } from "./route.js";

/** Follows a reference that no `for` or `dynamic` binds. */
export type Follower = (reference: Traversal, place: Place, route: Route, question: Question) => Lead;

const MAX_DEPTH = 300;
const MAX_STEPS = 500_000;

const IMPURE = new Set(["timestamp", "plantimestamp", "uuid", "bcrypt"]);
const READS_FILES = /^(file|templatefile$)/;

/** Finds the references and the text that one part of an expression's value comes from. */
export class Tracer {
  private depth = 0;
  private steps = 0;

  constructor(private readonly follow: Follower) {}

  trace(expression: Expression, place: Place, route: Route, question: Question): Lead {
    if (this.depth >= MAX_DEPTH || ++this.steps > MAX_STEPS) {
      const rest = finding("context", "", "the value comes from further back than is followed", undefined);
      return lead(Evidence.seen, { ...rest, cut: true });
    }
    if (question === "unknown" && !isUnknownAt(place.evaluate(expression), route)) return NO_LEAD;
    this.depth++;
    const found = this.inside(expression, place, route, question);
    this.depth--;
    if (question === "unknown" || found.evidence > Evidence.written) return found;
    // Text is one cause, however many literals it is made of.
    const isText = traversalsOf(expression).length === 0 && (route[0] ?? EVERY) === EVERY;
    return isText || found.findings.length === 0 ? written(expression) : found;
  }

  private inside(expression: Expression, place: Place, route: Route, question: Question): Lead {
    const part = (inner: Expression, rest: Route = []): Lead => this.trace(inner, place, rest, question);
    const [turn = EVERY, ...rest] = route;
    switch (expression.kind) {
      case "traversal": {
        const bound = place.names.get(expression.root);
        if (!bound) return this.follow(expression, place, route, question);
        return bound.trace([...routeAlong(expression.steps, place, []), ...route], question);
      }
      case "access":
        return this.access(expression, place, route, question);
      case "parentheses":
      case "interpolation":
      case "jsonString":
        return strongest(childrenOf(expression).map((inner) => part(inner, route)));
      case "tuple": {
        const chosen = turn === EVERY ? expression.elements : expression.elements.slice(Number(turn), Number(turn) + 1);
        return strongest(chosen.map((element) => part(element, rest)));
      }
      case "object":
      case "jsonObject": {
        const pairs: readonly Pair[] = expression.pairs;
        const fits = ({ key }: Pair): boolean => turn === EVERY || mayBe(turnOf(place.evaluate(key)), turn);
        return strongest(pairs.filter(fits).flatMap(({ key, value }) => [computed(part(key)), part(value, rest)]));
      }
      case "conditional": {
        const { condition, whenTrue, whenFalse } = expression;
        const test = place.evaluate(condition);
        const taken = test.kind === "bool" && !test.marks ? [test.value ? whenTrue : whenFalse] : [whenTrue, whenFalse];
        return strongest([part(condition), ...taken.map((branch) => part(branch, route))]);
      }
      case "for":
        return this.loop(expression, place, route, question);
      case "call":
        return this.call(expression, place, route, question);
      default:
        return strongest(childrenOf(expression).map((inner) => part(inner)));
    }
  }

  private access(expression: Access, place: Place, route: Route, question: Question): Lead {
    const { source, steps } = expression;
    // A splat makes a list of what is not one.
    const wraps = steps[0]?.kind === "splat" && ["object", "map"].includes(place.evaluate(source).kind);
    const whole = routeAlong(steps, place, route).slice(wraps ? 1 : 0);
    const keys = childrenOf(expression).slice(1);
    return strongest([
      this.trace(source, place, whole, question),
      ...keys.map((key) => computed(this.trace(key, place, [], question))),
    ]);
  }

  private loop(loop: ForExpression, place: Place, [turn = EVERY, ...rest]: Route, question: Question): Lead {
    const { collection, condition, key, value, grouped } = loop;
    const enter = (element: Element): Place => {
      // Where every element counts, they are followed as one.
      const source = turn === EVERY && !condition ? EVERY : element.turn;
      const whole = (_: Route, asked: Question): Lead => this.trace(collection, place, [source], asked);
      return place.with(loop.keyVariable?.name, { value: element.key, trace: whole }).with(loop.valueVariable.name, {
        value: element.value,
        trace: (inner, asked) => this.trace(collection, place, [source, ...inner], asked),
      });
    };
    const elements = elementsOf(place.evaluate(collection));
    if (!elements) {
      const any = enter({ key: DYNAMIC_UNKNOWN, value: DYNAMIC_UNKNOWN, turn: EVERY });
      const body = childrenOf(loop).slice(1);
      return strongest([
        this.trace(collection, place, [], question),
        ...body.map((part) => this.trace(part, any, [], question)),
      ]);
    }

    this.steps += elements.length;
    const leads: Lead[] = [];
    let position: Turn = 0;
    for (const inner of elements.map(enter)) {
      const test = condition && inner.evaluate(condition);
      if (test && (test.marks || test.kind !== "bool")) position = EVERY;
      const dropped = test?.kind === "bool" && !test.marks && !test.value;
      const own = key ? turnOf(inner.evaluate(key)) : position;
      if (!dropped && position !== EVERY) position++;
      if (turn !== EVERY && (dropped || !mayBe(own, turn))) continue;
      if (condition) leads.push(computed(this.trace(condition, inner, [], question)));
      if (dropped) continue;
      if (key && turn === EVERY) leads.push(computed(this.trace(key, inner, [], question)));
      leads.push(this.trace(value, inner, grouped ? [] : rest, question));
    }
    const found = strongest(leads);
    // The collection also decides which elements there are.
    return found.evidence > Evidence.written ? found : strongest([found, this.trace(collection, place, [], question)]);
  }

  private call(call: Call, place: Place, route: Route, question: Question): Lead {
    const name = call.name.replace(/^core::/, "");
    if (IMPURE.has(name) && (question === "changed" || name !== "plantimestamp")) {
      return lead(Evidence.seen, finding("function", name, `${name}() gives a new result each time`, call.range));
    }
    const leads = argumentParts(name, call, place, route).map(([argument, inner]) =>
      this.trace(argument, place, inner, question),
    );
    if (READS_FILES.test(name) && strongest(leads).evidence < Evidence.seen) {
      leads.push(lead(Evidence.given, finding("function", name, `${name}() reads it from the disk`, call.range)));
    }
    return strongest(leads);
  }
}

/** The route into what the steps are applied to, given the route into their result. */
export function routeAlong([step, ...steps]: readonly AccessStep[], place: Place, route: Route): Route {
  if (!step) return route;
  const after = routeAlong(steps, place, route);
  switch (step.kind) {
    case "attribute":
      return [step.name, ...after];
    case "index":
      return [turnOf(step.key), ...after];
    case "computed":
      return [turnOf(place.evaluate(step.key)), ...after];
    case "splat":
      return [after[0] ?? EVERY, ...routeAlong(step.each, place, after.slice(1))];
  }
}

function mayBe(own: Turn, wanted: Turn): boolean {
  return own === EVERY || String(own) === String(wanted);
}

/** A key or a filter that is merely written out is no cause of the value that it selects. */
function computed(found: Lead): Lead {
  return found.evidence > Evidence.written ? found : NO_LEAD;
}

function written({ range }: Expression): Lead {
  return lead(Evidence.written, finding("literal", "", "the configuration says so", range));
}
