import { describe, expect, test } from "vitest";
import { SENSITIVE, STRING, stringValue, withMarks } from "../../src/values/index.js";
import { check, run } from "../support/expressions.js";

const functions = {
  "provider::p::greet": { kind: "value", parameters: [], returns: STRING, call: () => stringValue("hello") },
};

/** The template is both the file "t" and the string `t`. */
function given(template) {
  const host = { readFile: (path) => Buffer.from(path === "t" ? template : "other") };
  return { host, functions, names: { t: stringValue(template), secret: withMarks(stringValue(template), SENSITIVE) } };
}

describe.each(['templatefile("t", %s)', "templatestring(t, %s)"])("%s", (call) => {
  test.each([
    ["%{ for x in l ~}\r\n${upper(x)}\\n%{ endfor }", '{ l = ["a", "b"] }', '"A\\\\nB\\\\n"'],
    ["\ufeffa${b}", 'tomap({ b = 1, "\\ufeffc" = 2 })', '"a1"'],
    ["${provider::p::greet()}", "{}", '"hello"'],
    ["a", "{ unused = unknown.string }", '"a"'],
    ["a-${b}", "{ b = unknown.string }", 'unknown(string, not null, starts "a-")'],
    ["a", "{ unused = [sensitive(1)] }", 'sensitive("a")'],
    ["${issensitive(a)}!", "{ a = sensitive(1) }", 'sensitive("false!")'],
    ["a", "sensitive(dynamic)", "sensitive(unknown(any))"],
    ['${try(templatefile("u", {}), "caught")}', "{}", '"caught"'],
    ['${core::templatefile("u", {})}', "{}", /cannot render another/],
    ["${templatestring(a, {})}", '{ a = "" }', /cannot render another/],
    ["\n%{ if false }${nme}%{ endif }", "{ name = 1 }", /no "nme", which is used at line 2, column 16.*"name"/],
    ["${a[1]}", "{ a = [0] }", /at line 1, column 4.*\n {2}a is a tuple of 1 element/],
    ["%{ if true }", "{}", /at line 1/],
    ["${a}", "{ a = null }", /is null/],
    ["a", '{ "a b" = 1 }', /"a b" cannot name a variable/],
    ["a", "[]", /Expected a map or an object/],
    ["a", "null", /Expected a map or an object/],
  ])("%j with %s", (template, variables, expected) => check(call.replace("%s", variables), expected, given(template)));

  test.each([
    ["${tonumber(a)}", '{ a = sensitive("hunter2") }'],
    ["${hunter}", "sensitive({ hunter2 = 1 })"],
    ["a", 'sensitive({ "hunter2 " = 1 })'],
  ])("%j keeps %s out of its error", (template, variables) => {
    const { diagnostics } = run(call.replace("%s", variables), given(template));
    expect(diagnostics.map(({ detail }) => detail)).toEqual([expect.not.stringContaining("hunter2")]);
  });
});

describe("how the two differ", () => {
  test.each([
    ["${[a]}", 'templatefile("t", { a = 1 })', "[1]"],
    ["${[a]}", "templatestring(t, { a = 1 })", /not a string/],
    ["${a}", "templatestring(t, { a = 1 })", '"1"'],
    ['${file("u")}', 'templatefile("t", {})', '"other"'],
    ['${core::filemd5("u")}', "templatestring(t, {})", /cannot read files/],
    ["a", "templatefile(unknown.string, {})", "unknown(any)"],
    ["a", "templatestring(unknown.string, {})", "unknown(string, not null)"],
    ["a", 'templatefile(sensitive("t"), {})', 'sensitive("a")'],
    ["a", "templatestring(secret, unknown.map)", "sensitive(unknown(string, not null))"],
    ["${hunter2}", "templatestring(secret, {})", /^(?!.*hunter2).*withheld/],
    ["a", '[for m in [{ k = t }] : templatestring(m[lower("K")], {})]', '["a"]'],
    ["a", 'templatestring("${t}", {})', /must be a reference/],
    ["a", "templatestring([t][0], {})", /must be a reference/],
    ["a", "templatestring(unknown.number, {})", "unknown(string, not null)"],
    ["a", "[for n in [1] : templatestring(n, {})]", /Expected a string/],
  ])("%j in %s", (template, text, expected) => check(text, expected, given(template)));
});

test("a file is read anew for each call", () => {
  let reads = 0;
  const host = { readFile: () => Buffer.from(`\${a}${++reads}`) };
  check('[for a in ["x", "y"] : templatefile("t", { a = a })]', '["x1", "y2"]', { host });
});
