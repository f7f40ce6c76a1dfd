import { describe, expect, test } from "vitest";
import { textAt } from "../../src/diagnostics/index.js";
import { FunctionError } from "../../src/hcl/index.js";
import { DYNAMIC, listType, STRING, stringValue } from "../../src/values/index.js";
import { check, run, show } from "../support/expressions.js";

/** Calls a function `f` that describes the arguments which reach it. */
function checkSeen(parameter, text, expected) {
  const variadic = { name: "x", type: DYNAMIC, ...parameter };
  const call = (args) => stringValue(args.map(show).join("; ").replaceAll('"', "'"));
  check(text, expected, { functions: { f: { kind: "value", parameters: [], variadic, returns: STRING, call } } });
}

function throwing(thrown) {
  const call = () => {
    throw thrown;
  };
  const parameters = ["a", "b"].map((name) => ({ name, type: STRING }));
  return { functions: { "provider::p::f": { kind: "value", parameters, returns: STRING, call } } };
}

describe("what reaches a function", () => {
  test.each([
    [{ type: listType(STRING) }, "f([1], toset([]))", `"list['1']; list(string)[]"`],
    [{ type: listType(STRING) }, "f([[]])", /"x" of f must be a list of string.*at \[0\]/],
    [{}, "f(null)", /must not be null/],
    [{ type: STRING, allowNull: true }, "f(null)", '"null(string)"'],
    [{}, "f(unknown.bool)", "unknown(string, not null)"],
    [{}, "f(unknown.bool, null)", /must not be null/],
    [{ allowUnknown: true }, "f(unknown.bool)", '"unknown(bool)"'],
    [{}, "f([dynamic])", '"[unknown(any)]"'],
    [{ whollyKnown: true }, "f([dynamic])", "unknown(string, not null)"],
    [{}, "f(dynamic)", "unknown(any)"],
    [{ allowDynamic: true }, "f(dynamic)", "unknown(string, not null)"],
    [{}, "f([sensitive(1)])", 'sensitive("[1]")'],
    [{}, "f(dynamic, [sensitive(1)])", "sensitive(unknown(any))"],
    [{ allowMarked: true }, "f([sensitive(1)])", '"[sensitive(1)]"'],
    [{ allowMarked: true }, "f(sensitive(unknown.bool))", "sensitive(unknown(string, not null))"],
    [{}, "f(1, toset([3, 2])...)", '"1; 2; 3"'],
    [{}, "f(sensitive([1])...)", 'sensitive("1")'],
    [{}, "f(unknown.list...)", "unknown(any)"],
    [{}, "f({}...)", /needs a list, set or tuple/],
    [{}, "f(tolist(null)...)", /this is null/],
  ])("%j: %s", checkSeen);
});

test("names", () => {
  check('core::upper("a")', '"A"');
  check('uper("a")', /Did you mean "upper"/);
  check("provider::p::g()", /required_providers/);
});

test("the number of arguments", () => {
  check("element([1])", /element\(list, index\) has no "index"/);
  check('upper("a", "b")', /Too many arguments/);
});

test("a function's error points at the argument that it names", () => {
  const [diagnostic] = run('provider::p::f("x", "y")', throwing(new FunctionError("It is bad.", 1))).diagnostics;
  expect(diagnostic.detail).toBe('provider::p::f cannot use this "b". It is bad.');
  expect(textAt(diagnostic.range)).toBe('"y"');
});

test("other exceptions pass through, even try", () => {
  const waiting = new Error("not yet");
  expect(() => run('try(provider::p::f("x", "y"), 1)', throwing(waiting))).toThrow(waiting);
});
