import { describe, expect, test } from "vitest";
import { type Diagnostics, decodeText, didYouMean, lineAt, positionAt } from "../../src/diagnostics/index.js";

describe("positions", () => {
  const file = { name: "main.tf", text: "a\r\n👍🏽e\u0301 = x\n\nlast" };

  test.each([
    ["a", { line: 1, column: 1, byte: 0, utf16Offset: 0 }],
    ["👍", { line: 2, column: 1, byte: 3, utf16Offset: 0 }],
    ["=", { line: 2, column: 4, byte: 15, utf16Offset: 7 }],
    ["last", { line: 4, column: 1, byte: 20, utf16Offset: 0 }],
  ])("of %s", (needle, position) => {
    expect(positionAt(file, file.text.indexOf(needle))).toEqual(position);
  });

  test("the end of the text has one too", () => {
    expect(positionAt(file, file.text.length)).toEqual({ line: 4, column: 5, byte: 24, utf16Offset: 4 });
  });

  test("lines come without their endings", () => {
    expect([0, 1, 3, 4, 5].map((line) => lineAt(file, line))).toEqual(["", "a", "", "last", ""]);
  });
});

test.each([
  ["lenght", ["lower", "length"], ' Did you mean "length"?'],
  ["NAME", ["name"], ' Did you mean "name"?'],
  ["regon", ["regions", "region"], ' Did you mean "region"?'],
  ["ab", ["xy"], ""],
  ["bucket", ["policy"], ""],
])("the suggestion for %s among %j is %j", (given, candidates, sentence) => {
  expect(didYouMean(given, candidates)).toBe(sentence);
});

describe("decoding a file", () => {
  const text = 'a = "é😀"\n';
  const utf16 = Buffer.from(`\ufeff${text}`, "utf16le");

  test.each([
    ["UTF-8", Buffer.from(text)],
    ["UTF-8 with a mark", Buffer.from(`\ufeff${text}`)],
    ["UTF-16, low byte first", utf16],
    ["UTF-16, high byte first", Buffer.from(utf16).swap16()],
  ])("reads %s", (_, bytes) => {
    expect(decodeText("main.tf", bytes, [])).toEqual({ name: "main.tf", text });
  });

  test.each([
    ["is not valid UTF-8 on line 2", 2, Buffer.from('\npassword = "é"\n', "latin1")],
    ["has no byte-order mark", 1, Buffer.from(text, "utf16le")],
    ["is damaged or cut short", 1, utf16.subarray(0, -1)],
    ["is encoded as UTF-32", 1, Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0])],
  ])("says that it %s, and shows none of it", (cause, line, bytes) => {
    const diagnostics: Diagnostics = [];
    expect(decodeText("main.tf", bytes, diagnostics)).toBeUndefined();
    const [{ detail, range }] = diagnostics;
    expect(detail).toContain(cause);
    expect([positionAt(range!.file, range!.start).line, range!.file.text.trim()]).toEqual([line, ""]);
  });
});
