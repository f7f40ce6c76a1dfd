import { expect, test } from "vitest";
import { error, renderDiagnosticView, warning } from "../../src/diagnostics/index.js";
import { diagnosticJson, renderDiagnostic, resolveDiagnostic } from "../../src/render/index.js";

/** The range between « and ». */
function rangeIn(marked, name = "main.tf") {
  return {
    file: { name, text: marked.replace(/[«»]/g, "") },
    start: marked.indexOf("«"),
    end: marked.indexOf("»") - 1,
  };
}

const PLAIN = { color: false };
const mistake = {
  ...error(
    "No such element",
    "The list has two elements, so an index must be 0 or 1.\n  an indented line is kept as it is, however long",
    rangeIn(`locals {}\r\nresource "a" "b" {\r\n\tname = "é\${«var.zones[5]»}"\r\n}\r\n`),
  ),
  address: "a.b[0]",
  values: [{ reference: "var.zones", statement: "is a list of 2 strings" }],
};

test("text shows the instance, the marked range, the values and the wrapped detail", () => {
  expect(renderDiagnostic(mistake, { color: false, width: 40 })).toMatchInlineSnapshot(`
    "Error: No such element

      with a.b[0],
      on main.tf line 3, in resource "a" "b":
       3:   name = "é\${var.zones[5]}"
                       ^^^^^^^^^^^^
        │ var.zones is a list of 2 strings

    The list has two elements, so an index
    must be 0 or 1.
      an indented line is kept as it is, however long
    "
  `);
  expect(renderDiagnostic(mistake, { color: true })).toContain("\u001b[4mvar.zones[5]\u001b[0m");
  expect(renderDiagnostic(warning("Careful", ""), PLAIN)).toBe("Warning: Careful\n");
});

test("a resolved diagnostic is plain data that gives the same text", () => {
  const sent = JSON.parse(JSON.stringify(resolveDiagnostic(mistake)));
  expect(renderDiagnosticView(sent, PLAIN)).toBe(renderDiagnostic(mistake, PLAIN));
});

test("JSON counts columns in characters, and offsets in bytes", () => {
  expect(diagnosticJson(mistake)).toEqual({
    severity: "error",
    summary: mistake.summary,
    detail: mistake.detail,
    address: "a.b[0]",
    range: { filename: "main.tf", start: { line: 3, column: 13, byte: 44 }, end: { line: 3, column: 25, byte: 56 } },
    snippet: {
      context: `resource "a" "b"`,
      code: `\tname = "é\${var.zones[5]}"`,
      start_line: 3,
      highlight_start_offset: 13,
      highlight_end_offset: 25,
      values: [{ traversal: "var.zones", statement: "is a list of 2 strings" }],
    },
  });
});

test.each([
  ["at the end of the file", "a = «»", "   1: a =\n          ^\n"],
  ["over a line's end", "a = «\n»b = 1", "   1: a =\n          ^\n"],
  ["over several lines", "a = «[\n  1,\n]» # x\nb = 1", "   1: a = [\n          ^\n   2:   1,\n   3: ] # x\n"],
])("a range %s is marked", (_, marked, snippet) => {
  expect(renderDiagnostic(error("E", "", rangeIn(marked)), PLAIN)).toBe(`Error: E\n\n  on main.tf line 1:\n${snippet}`);
});

test("a huge line or range is cut, between whole characters", () => {
  const long = "😀".repeat(50_000);
  const { code } = resolveDiagnostic(error("E", "", rangeIn(`${long}x«here»x${long}`, "a.json"))).snippet;
  expect(code).toMatch(/^…(😀){70,80}xherex(😀){70,80}…$/u);
  expect(resolveDiagnostic(error("E", "", rangeIn(`«${"a\n".repeat(500)}»`))).snippet.code).toBe(
    "a\n".repeat(12).trim(),
  );
});

test("a value from a flag or the environment is not repeated", () => {
  const text = renderDiagnostic(error("E", "", rangeIn("{ key = «hush» }", "<value for var.login>")), PLAIN);
  expect(text).toBe("Error: E\n\n  on <value for var.login> line 1\n");
});

test("no field can control the terminal", () => {
  const hostile = "\u001b[2J\r\u009b\u202e";
  const diagnostic = {
    ...error(`${hostile}\nError: forged`, hostile, rangeIn(`${hostile}«${hostile}»${hostile}x`, hostile)),
    address: hostile,
    values: [{ reference: hostile, statement: hostile }],
  };
  const text = renderDiagnostic(diagnostic, PLAIN);
  expect(text.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
  expect(text.match(/^Error/gm)).toHaveLength(1);
});
