import { expect, test } from "vitest";
import { evaluate, parseExpression } from "../../src/hcl/index.js";
import { numberValue, SENSITIVE, withMarks } from "../../src/values/index.js";
import { evaluated, show, source, testScope } from "../support/expressions.js";

const rows = evaluated("[for i in range(50) : { id = i, pair = [i, -i] }]");

function evaluator(text) {
  const expression = parseExpression(source(text), []);
  return (names, diagnostics = []) => evaluate(expression, testScope({ names }), diagnostics);
}

test("a splat over the same collection is worked out once", () => {
  const ids = evaluator("rows[*].pair[0]");
  expect(ids({ rows })).toBe(ids({ rows }));
  expect(show(ids({ rows: evaluated("[for i in range(50) : { pair = [7] }]") }).elements[1])).toBe("7");
});

test("each use of a remembered splat has its own source's marks", () => {
  const ids = evaluator("rows[*].id");
  const marked = ids({ rows: withMarks(rows, SENSITIVE) });
  const plain = ids({ rows });
  expect([marked.marks, plain.marks, ids({ rows: withMarks(rows, SENSITIVE) }).marks]).toEqual([
    SENSITIVE,
    0,
    SENSITIVE,
  ]);
  expect(plain.elements).toBe(marked.elements);
});

test("a splat that uses another name is not remembered", () => {
  const column = evaluator("rows[*].pair[i]");
  expect([0, 1].map((i) => show(column({ rows, i: numberValue(i) }).elements[2]))).toEqual(["2", "-2"]);
  expect(show(evaluator("[for i in [0, 1] : (rows[*].pair[i])[2]]")({ rows }))).toBe("[2, -2]");
});

test("a splat that fails does so every time", () => {
  const missing = evaluator("rows[*].name");
  const diagnostics = [];
  missing({ rows }, diagnostics);
  missing({ rows }, diagnostics);
  expect(diagnostics).toHaveLength(2);
});

test("a loop resolves an outer reference once in each evaluation", () => {
  const expression = parseExpression(source("[for v in [1, 2, 3] : v * factor]"), []);
  let resolved = 0;
  const scope = { functions: new Map(), resolve: () => ({ value: numberValue(++resolved), consumed: 0 }) };
  expect([1, 2].map(() => show(evaluate(expression, scope, [])))).toEqual(["[1, 2, 3]", "[2, 4, 6]"]);
});
