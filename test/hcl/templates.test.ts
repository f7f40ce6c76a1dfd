import { describe, test } from "vitest";
import { check } from "../support/expressions.js";

describe("quoted strings", () => {
  test.each([
    ['"${[1]}"', "[1]"],
    ['"${1}${true}"', '"1true"'],
    ['"a${"b${{ c = "}" }.c}"}"', '"ab}"'],
    ['"\\u00e9\\U0001F680\\t\\"\\\\"', '"é🚀\\t\\"\\\\"'],
    ['"$${a} %%{b} $$ %% $"', '"$${a} %%{b} $$ %% $"'],
    ['"e${"\\u0301"}"', '"é"'],
    ['"a${null}"', /must be a string, not null/],
    ['"a${[1]}"', /this tuple does not convert/],
    ['"\\d"', /Invalid escape/],
    ['"\\ud800"', /No Unicode character/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("directives and strip markers", () => {
  test.each([
    ['"%{ if true }${1}%{ else }b%{ endif }"', '"1"'],
    ['"%{ if false }a%{ endif }"', '""'],
    ['"%{ for k, v in { b = 1, a = 2 } }${k}${v};%{ endfor }"', '"a2;b1;"'],
    ['"a  ${~ "b" ~}\\u0085c"', '"abc"'],
    ['" ${~ 1 ~} "', '"1"'],
    ['"%{ if true }a"', /needs its %\{ endif \}/],
    ['"%{ for v in [] }%{ endif }"', /needs its %\{ endfor \}/],
    ['"%{ else }"', /No "if" directive is open/],
    ['"%{ fro v in [] }"', /Did you mean "for"/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("heredocs", () => {
  test.each([
    ["<<E\nE\n", '""'],
    ["<<E\n${1}\n  E\n", '"1\\n"'],
    ['<<E\n\\n "E"\nE\n', '"\\\\n \\"E\\"\\n"'],
    ["<<E\r\na\r\nE\r\n", '"a\\r\\n"'],
    ['<<-E\n    a\n\n  ${"b"}\n   c\nE\n', '"  a\\n\\nb\\n c\\n"'],
    ["<<-E\n  a\n  %{~ if true }b%{ endif }\nE\n", '"  a\\nb\\n"'],
    ['<<E\na\n\n${~ "b" ~}\n\nc\nE\n', '"a\\nb\\nc\\n"'],
    ["<<A\n${upper(<<B\nb\nB\n)}\nA\n", '"B\\n\\n"'],
    ["<<E\na\n", /Unclosed heredoc/],
    ["<<E \na\nE\n", /not even a space/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("unknown and marked parts", () => {
  test.each([
    ['"id-${unknown.string}-x"', 'unknown(string, not null, starts "id-")'],
    ['"abc${dynamic}"', 'unknown(string, not null, starts "ab")'],
    ['"%{ for v in unknown.list }x%{ endfor }"', "unknown(string, not null)"],
    ['"a${sensitive(1)}"', 'sensitive("a1")'],
    ['"%{ if false }${sensitive(1)}%{ endif }"', 'sensitive("")'],
    ['"%{ for v in [sensitive(1)] }${v}%{ endfor }"', 'sensitive("1")'],
  ])("%j", (text, expected) => check(text, expected));
});
