import type { Range } from "../../diagnostics/index.js";
import type { Expression } from "../../hcl/index.js";
import type { BlockGroup, Layout } from "../../schema/index.js";
import { DYNAMIC_UNKNOWN, objectValue } from "../../values/index.js";
import type { Tracer } from "./expressions.js";
import { type Element, elementsOf, type Place } from "./place.js";
import { EVERY, type Route, type Turn, turnOf } from "./route.js";

/** An expression that a resource's value is made from, and the part of it that matters. */
export interface Source {
  readonly expression: Expression;
  readonly place: Place;
  readonly route: Route;
  readonly range: Range;
  /** It is a known `for_each` of a dynamic block, which can change the blocks but not make them unknown. */
  readonly countsBlocks?: boolean;
}

interface Made {
  readonly content: Layout;
  readonly place: Place;
  /** Its index or label. */
  readonly turn: Turn;
}

/** What a body says about one part of the object that it configures. */
export function sourcesIn(tracer: Tracer, layout: Layout, place: Place, [turn = EVERY, ...route]: Route): Source[] {
  const isWanted = (name: string): boolean => turn === EVERY || turn === name;
  return [
    ...layout.arguments
      .filter(({ source }) => isWanted(source.name))
      .map(({ source: { expression, range } }) => ({ expression, place, route, range })),
    ...layout.groups.filter(({ name }) => isWanted(name)).flatMap((group) => inGroup(tracer, group, place, route)),
  ];
}

function inGroup(tracer: Tracer, { schema: { nesting }, sources }: BlockGroup, place: Place, route: Route): Source[] {
  const singular = nesting === "single" || nesting === "group";
  const [turn = EVERY, ...rest] = singular ? [EVERY, ...route] : route;
  const wanted = nesting === "set" ? EVERY : turn;
  const found: Source[] = [];
  const blocks: Made[] = [];
  let counted = true;
  const add = (content: Layout, inner: Place, label: Turn): void =>
    void blocks.push({ content, place: inner, turn: nesting === "map" ? label : counted ? blocks.length : EVERY });

  for (const source of sources) {
    if (source.kind === "static") {
      add(source.content, place, source.label ?? EVERY);
      continue;
    }
    const { forEach, iterator, label, content, header } = source;
    const elements = elementsOf(place.evaluate(forEach));
    counted &&= elements !== undefined;
    if (!elements || (wanted === EVERY && rest.length === 0))
      found.push({ expression: forEach, place, route: [], range: header, countsBlocks: elements !== undefined });
    for (const element of elements ?? [ANY_ELEMENT]) {
      const inner = place.with(iterator, {
        value: objectValue([
          ["key", element.key],
          ["value", element.value],
        ]),
        trace: ([, ...within], question) =>
          tracer.trace(forEach, place, [wanted === EVERY ? EVERY : element.turn, ...within], question),
      });
      add(content, inner, label ? turnOf(inner.evaluate(label)) : EVERY);
    }
  }
  const chosen = blocks.filter((block) => wanted === EVERY || block.turn === EVERY || block.turn === wanted);
  return [...found, ...chosen.flatMap((block) => sourcesIn(tracer, block.content, block.place, rest))];
}

const ANY_ELEMENT: Element = { key: DYNAMIC_UNKNOWN, value: DYNAMIC_UNKNOWN, turn: EVERY };
