import { numberValue, unknownValue } from "./construct.js";
import { describeTypeWithArticle } from "./describe-type.js";
import { attributeStep, indexStep, type Path } from "./path.js";
import { quoteString } from "./text.js";
import { NUMBER, STRING, type Type } from "./type.js";
import { conformsTo } from "./type-relations.js";

export interface PathProblem {
  readonly path: Path;
  readonly message: string;
}

/** Each place where `given` departs from `wanted`. An unknown index stands for all elements of a collection. */
export function conformanceProblems(given: Type, wanted: Type): PathProblem[] {
  return [...problemsAt([], given, wanted)];
}

function* problemsAt(path: Path, given: Type, wanted: Type): Generator<PathProblem> {
  if (conformsTo(given, wanted)) return;
  if (given.kind === "object" && wanted.kind === "object") {
    for (const name of given.attributes.keys()) {
      if (!wanted.attributes.has(name)) yield { path, message: `the attribute ${quoteString(name)} is not expected` };
    }
    for (const [name, type] of wanted.attributes) {
      const actual = given.attributes.get(name);
      if (actual === undefined) yield { path, message: `the attribute ${quoteString(name)} is missing` };
      else yield* problemsAt([...path, attributeStep(name)], actual, type);
    }
  } else if (given.kind === "tuple" && wanted.kind === "tuple") {
    if (given.elements.length !== wanted.elements.length) {
      yield { path, message: `expected a tuple of length ${wanted.elements.length}, not ${given.elements.length}` };
      return;
    }
    for (const [index, type] of wanted.elements.entries()) {
      yield* problemsAt([...path, indexStep(numberValue(index))], given.elements[index] ?? type, type);
    }
  } else if ("element" in wanted && given.kind === wanted.kind) {
    const key = unknownValue(wanted.kind === "set" ? given.element : wanted.kind === "map" ? STRING : NUMBER);
    yield* problemsAt([...path, indexStep(key)], given.element, wanted.element);
  } else {
    yield { path, message: `expected ${describeTypeWithArticle(wanted)}, not ${describeTypeWithArticle(given)}` };
  }
}
