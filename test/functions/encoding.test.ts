import { describe, test } from "vitest";
import { stringValue } from "../../src/values/index.js";
import { check } from "../support/expressions.js";

// The answers in these tables, and which calls fail, are Terraform 1.11.4's.

describe("Base64 and URLs", () => {
  test.each([
    ['base64encode("é🚀???>>>")', '"w6nwn5qAPz8/Pj4+"'],
    ['base64decode("YW\\r\\nJj\\n")', '"abc"'],
    ['base64decode("YR==")', '"a"'],
    ['base64decode("77u/YQ==")', '"\\ufeffa"'],
    ['base64decode("YQ")', /not Base64/],
    ['base64decode("YQ==YQ==")', /not Base64/],
    ['base64decode("Pz8_")', /not Base64/],
    ['base64decode("/w==")', /not text in UTF-8/],
    ['base64decode(sensitive("secret!"))', /withheld/],
    ['urlencode("a b+!\'()*~-_./é%20")', '"a+b%2B%21%27%28%29%2A~-_.%2F%C3%A9%2520"'],
  ])("%j", (text, expected) => check(text, expected));
});

describe("character sets", () => {
  test.each([
    ['textencodebase64("a🚀", "UTF-16LE")', '"YQA92IDe"'],
    ['textencodebase64("", "UTF-16")', '"/v8="'],
    ['textencodebase64("é", " Latin1 ")', '"6Q=="'],
    ['textencodebase64("€", "cswindows1252")', '"gA=="'],
    ['textencodebase64("€", "macintosh")', '"2w=="'],
    ['textencodebase64("ў", "KOI8-U")', '"rg=="'],
    ['textencodebase64("[a]", "IBM037")', '"uoG7"'],
    ['textencodebase64("[a]", "IBM1047")', '"rYG9"'],
    ['textencodebase64("纊", "Shift_JIS")', '"7UA="'],
    ['textencodebase64("纊丂", "EUC-JP")', '"+aGPsKE="'],
    ['textencodebase64("包", "Big5")', '"+r0="'],
    ['textencodebase64("€", "GBK")', '"gA=="'],
    ['textencodebase64("€ḿ🚀", "GB18030")', '"ouOBNfQ3lTCLNA=="'],
    ['textencodebase64("ｱ日a日", "ISO-2022-JP")', '"GyhJMRskQkZ8GyhCYRskQkZ8GyhC"'],
    ['textencodebase64("日~a日", "HZ-GB-2312")', '"fntIVX5+fn1hfntIVQ=="'],
    ['textencodebase64("é", "US-ASCII")', /lacks/],
    ['textencodebase64("\\u0080", "ISO-8859-2")', /lacks/],
    ['textencodebase64("a", "utf8")', /not the IANA name/],
    ['textencodebase64("a", "GB2312")', /not the IANA name/],
    ['textdecodebase64("//5hAA==", "UTF-16")', '"a"'],
    ['textdecodebase64("//5hAA==", "UTF-16LE")', '"\\ufeffa"'],
    ['textdecodebase64("gOk=", "ISO-8859-1")', '"\\u0080é"'],
    ['textdecodebase64("gTX0N5AwgTA=", "GB18030")', '"ḿ𐀀"'],
    ['textdecodebase64("GyRCRnwKYWI=", "ISO-2022-JP")', '"日\\nab"'],
    ['textdecodebase64("fnt+fkhVfn1h", "HZ-GB-2312")', '"~日a"'],
    ['textdecodebase64("77+9", "UTF-8")', /not text in/],
    ['textdecodebase64("2AAAYQ==", "UTF-16")', /not text in/],
    ['textdecodebase64("AA==", "UTF-16BE")', /not text in/],
    ['textdecodebase64("gQ==", "windows-1252")', /not text in/],
    ['textdecodebase64("kw==", "Shift_JIS")', /not text in/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("jsonencode", () => {
  test.each([
    ['jsonencode({ b = [1.50, null], a = "<" })', '"{\\"a\\":\\"\\\\u003c\\",\\"b\\":[1.5,null]}"'],
    ["jsonencode(null)", '"null"'],
    ["jsonencode([sensitive(1)])", 'sensitive("[1]")'],
    ["jsonencode([dynamic])", 'unknown(string, not null, starts "[")'],
    ["jsonencode(unknown.map)", "unknown(string, not null)"],
    ["jsonencode(1 / 0)", /no JSON form/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("jsondecode", () => {
  test.each([
    ['jsondecode("{\\"a\\":[1.50,null],\\"__proto__\\":{}}")', "{__proto__ = {}, a = [1.5, null]}"],
    ['jsondecode("{\\"a\\":1,\\"a\\":\\"x\\"}")', '{a = "x"}'],
    ['jsondecode("12345678901234567890.5")', "12345678901234567890.5"],
    ['jsondecode("\\"\\\\ud83d!\\"")', '"�!"'],
    ['jsondecode("{\\"a\\":1}} x")', "{a = 1}"],
    ['jsondecode("{\\n\\"a\\":1,}")', /line 2, column 7/],
    ['jsondecode("1 2")', /nothing more/],
    ['jsondecode("\\ufeff{}")', /byte-order mark/],
    ['jsondecode("{\\"e\\\\u0301\\":1}")', /normal form C/],
    ['jsondecode("1e99999999999999999999")', /out of range/],
    ['jsondecode("{ ${unknown.string}")', "unknown(any)"],
    ['jsondecode(" 1-${unknown.string}")', "unknown(number)"],
    ['jsondecode("x-${unknown.string}")', /as JSON never does/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("csvdecode", () => {
  test.each([
    ['csvdecode("b,a\\r\\n\\r\\n1,\\r")', 'list[{a = "", b = "1"}]'],
    ['csvdecode("a\\n\\"x,\\"\\"y\\"\\"\\r\\nz\\"\\n \\n")', 'list[{a = "x,\\"y\\"\\nz"}, {a = " "}]'],
    ['csvdecode("a,b")', "list(object({ a = string, b = string }))[]"],
    ['csvdecode("\\ufeffa\\n1")', 'list[{\ufeffa = "1"}]'],
    ['csvdecode("\\n")', /empty/],
    ['csvdecode("a,a")', /two columns/],
    ['csvdecode("a,b\\n1,2\\n3")', /line 3.*has 1/],
    ['csvdecode("a\\nx\\"y")', /whole field/],
    ['csvdecode("a\\n\\"x\\" ")', /whole field/],
    ['csvdecode("a\\n\\"x")', /never closed/],
    ['csvdecode("\\ufeff\\"a\\"")', /byte-order mark/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("urldecode, from OpenTofu", () => {
  test.each([
    ['urldecode("a+b%2B%e2%98%83")', '"a b+☃"'],
    ['urldecode("100%")', /two hexadecimal digits/],
    ['urldecode("%ff")', /must be UTF-8/],
  ])("%j", (text, expected) => check(text, expected));
});

test.each([501, 100_000])("jsondecode refuses %i levels of nesting", (depth) => {
  const names = { text: stringValue("[".repeat(depth) + "]".repeat(depth)) };
  check("jsondecode(text)", /-max-value-nesting/, { names });
});
