import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { formatNative, nativeContent, parseNative } from "../../src/hcl/index.js";
import { show, source } from "../support/expressions.js";
import { seededRandom } from "../support/random.js";
import { scratchDirectory } from "../support/scratch-directory.js";
import { hasTerraform, terraform } from "../support/terraform.js";
import { randomSource } from "./random-source.js";

const format = (text) => formatNative(source(text), []);

function check(_, text, expected) {
  expect(format(text)).toBe(expected);
  expect(format(expected)).toBe(expected);
}

describe("as Terraform does", () => {
  test.each([
    ["operators", "a=1+2*-3>=!b?c:d", "a = 1 + 2 * -3 >= !b ? c : d"],
    ["a minus after a keyword", "a=[for x in -1:-x if -x]", "a = [for x in - 1 : -x if - x]"],
    ["steps", 'a=b [ 0 ] . c .* [1]+"s"[0]', 'a = b[0].c.* [1] + "s" [0]'],
    ["calls", "a=p :: f ( 1 ,[ 2, ] ... )", "a = p::f(1, [2, ]...)"],
    ["loops", "a={for k,v in[1]:k=>v ...}", "a = { for k, v in [1] : k => v... }"],
    ["braces", 'b{ }\nc{a="x${{}}"}', 'b {}\nc { a = "x${ {} }" }'],
    ["sequences", 'a="a  ${ b }%{ if c ~} $${ d }%{ endif }"', 'a = "a  ${b}%{if c~} $${ d }%{endif}"'],
    ["one level for each line", "a=f([{\nb=1\n}\n])\n", "a = f([{\n  b = 1\n  }\n])\n"],
    ["runs", "a=1\nbbb=2\n\ncc=3\nd=[\n]\neee=4\n", "a   = 1\nbbb = 2\n\ncc = 3\nd = [\n]\neee = 4\n"],
    ["widths in characters", 'a={\n"👍🏽"=1\nbbbb=2\n}', 'a = {\n  "👍🏽"  = 1\n  bbbb = 2\n}'],
    ["comments", "a=1 # x \nbb=22 // y\nc=3 /* z */\n #w\n", "a  = 1  # x \nbb = 22 // y\nc  = 3 /* z */\n#w\n"],
    ["heredocs", "a=<<-E\n   x=${ 1 }\n  E \nbb=2\n", "a  = <<-E\n   x=${1}\n  E \nbb = 2\n"],
    ["CRLF", "a=1 # c \r\nbb=2  \r\n  \r\n", "a  = 1 # c \r\nbb = 2\r\n\r\n"],
    ["blanks that end the file", "a=1\n \t", "a = 1\n  "],
    ["nothing", "", ""],
    ["labels", 'b x /* c */ "\\u0061" "" {}', 'b "x" "a" "" {}'],
    ["a lone interpolation", 'a="${~ b ~}"\nc=["${d}"]\ne="${f}${g}"', 'a = b\nc = ["${d}"]\ne = "${f}${g}"'],
    ["an interpolation on several lines", 'a="${\nb+\nc\n}"', "a = (b +\nc)"],
    ["an interpolated heredoc", 'a="${<<E\nx\nE\n}"  \n', "a = <<E\nx\nE\n"],
    ["a quoted type", 'variable "v" { type = "map" }', 'variable "v" { type = map(string) }'],
    ["a type without its element", 'variable "v" { type = set }', 'variable "v" { type = set(any) }'],
    ["a type anywhere else", 'b {\n  variable { type = "map" }\n}', 'b {\n  variable { type = "map" }\n}'],
  ])("%s", check);
});

describe("where Terraform damages the file, or needs a second run", () => {
  test.each([
    ["a bool or null as a key", "a=b[true][null]", "a = b[true][null]"],
    ["a label with $ or %", 'b "a$b" "c%" {}', 'b "a$b" "c%" {}'],
    ["two legacy indexes", "a=b.0 .1", "a = b.0 .1"],
    ["parentheses that do not enclose the break", 'a="${(b)\n+(c)}"', "a = ((b)\n+ (c))"],
    ["a comment in an interpolation", 'b { a="${c # d\n}" }', "b { a = (c # d\n) }"],
    ["nested interpolations", 'a="${"${b}"}"', "a = b"],
  ])("%s", check);
});

test("refuses a file with a syntax error", () => {
  const diagnostics = [];
  expect(formatNative(source("a = 1\na = 2\n"), diagnostics)).toBeUndefined();
  expect(diagnostics).toMatchObject([{ severity: "error", range: { start: 6 } }]);
});

describe("on generated files", () => {
  const random = seededRandom(3);
  const files = Array.from({ length: 150 }, () => randomSource(random));

  test("is idempotent", () => {
    for (const once of files.map(format)) expect(format(once)).toBe(once);
  });

  test("keeps the meaning", () => {
    const read = (text) => meaningOf(parseNative(source(text), []));
    for (const text of files) expect(read(format(text)), text).toEqual(read(text));
  });

  test.skipIf(!hasTerraform)("gives what terraform fmt settles on, wherever that still parses", () => {
    const directory = scratchDirectory(Object.fromEntries(files.map((text, i) => [`${i}.tf`, text])));
    terraform(directory, ["fmt"]);
    terraform(directory, ["fmt"]);
    const pairs = files.map((text, i) => [format(text), readFileSync(join(directory, `${i}.tf`), "utf8")]);
    const comparable = pairs.filter(([, theirs]) => format(theirs) !== undefined);
    expect(comparable.length).toBeGreaterThan(files.length * 0.9);
    for (const [ours, theirs] of comparable) expect(ours).toBe(theirs);
  });
});

/** The syntax without its positions, without what merely wraps an argument's value, and without legacy types. */
function meaningOf(body) {
  const { attributes, blocks } = nativeContent(body);
  const bare = (expression) => (expression.inner ? bare(expression.inner) : expression);
  const plain = (key, part) => (/range$/i.test(key) ? undefined : part?.deepMarks === undefined ? part : show(part));
  return [
    [...attributes].map(([name, { expression }]) => [name, name === "type" || JSON.stringify(bare(expression), plain)]),
    blocks.map((block) => [block.type, block.labels, meaningOf(block.body)]),
  ];
}
