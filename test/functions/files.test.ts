import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "vitest";
import { Files } from "../../src/server/worker/files.js";
import { check } from "../support/expressions.js";
import { scratchDirectory } from "../support/scratch-directory.js";

const TREE = {
  "plain.txt": "one\r\n",
  "marked.txt": "\ufeffe\u0301",
  "bytes.bin": Buffer.of(0, 0xff),
  "wide.txt": Buffer.from("\ufeffa", "utf16le"),
  "home/note": "at home",
  ...Object.fromEntries([".h", "ab", "abc", "b", "*", "a/a", "a/b/c"].map((name) => [`tree/${name}`, ""])),
  [`long/${"a".repeat(200)}`]: "",
  "links/d/g": "",
};

function checkOnDisk(text, expected) {
  const root = scratchDirectory(TREE);
  symlinkSync("d", join(root, "links/alias"));
  symlinkSync("nowhere", join(root, "links/broken"));
  check(text, expected, { host: new Files(root, join(root, "home")) });
}

describe("reading", () => {
  test.each([
    ['file("none/../plain.txt/")', '"one\\r\\n"'],
    ['file("marked.txt")', '"\\ufeffé"'],
    ['file("~/note")', '"at home"'],
    ['file("/dev/null")', '""'],
    ['file(sensitive("home/note"))', 'sensitive("at home")'],
    ["file(unknown.string)", "unknown(string, not null)"],
    ['file("none")', /There is no file "none"/],
    ['file(sensitive("none"))', /withheld/],
    ['file("tree")', /it is a directory/],
    ['file("bytes.bin")', /not text in UTF-8/],
    ['file("wide.txt")', /is in UTF-16/],
    ['filebase64("marked.txt")', '"77u/ZcyB"'],
    ['filemd5("marked.txt") == md5(file("marked.txt"))', "false"],
    ...["md5", "sha1", "sha256", "sha512", "base64sha256", "base64sha512"].map((name) => [
      `file${name}("plain.txt") == ${name}("one\\r\\n")`,
      "true",
    ]),
    [
      '[for p in ["plain.txt/", "~/note", "none/at/all", "links/broken"] : fileexists(p)]',
      "[true, true, false, false]",
    ],
    ['fileexists("")', /it is a directory/],
    ['fileexists("plain.txt/a/b")', /"plain.txt" is not a directory/],
  ])("%j", checkOnDisk);
});

describe("fileset", () => {
  test.each([
    ['fileset("tree", "**")', 'set["*", ".h", "a/a", "a/b/c", "ab", "abc", "b"]'],
    ['fileset("tree", "**/**/a*")', 'set["a/a", "ab", "abc"]'],
    ['fileset("tree", "a**")', 'set["ab", "abc"]'],
    ['fileset("tree", "[^a-b]?")', 'set[".h"]'],
    ['fileset("tree", "[!a]b")', 'set["ab"]'],
    ['fileset("tree", "{a,}b")', 'set["ab", "b"]'],
    ['fileset("tree", "ab{,c}")', 'set["abc"]'],
    ['fileset("tree", "\\\\*")', 'set["*"]'],
    ['fileset("tree/a", "../b")', 'set["../b"]'],
    ['fileset("tr*", "b")', 'set["../tree/b"]'],
    ['fileset("plain.txt", "")', 'set["."]'],
    ['fileset(abspath("tree"), "a/*")', 'set["a/a"]'],
    ['fileset("~", "*")', "set(string)[]"],
    ['fileset("links", "**")', 'set["alias/g", "d/g"]'],
    ['fileset("links", "*")', /a link that leads nowhere/],
    ['fileset("tree", "{a/a,b}")', /not a valid pattern/],
    ['fileset("tree", "[a-]")', /not a valid pattern/],
    ['fileset("tree", "*[")', "set(string)[]"],
    [`fileset("long", "${"*a".repeat(20)}b")`, "set(string)[]"],
    ['fileset("tree", format("%3000s", "*"))', /longer than/],
  ])("%j", checkOnDisk);

  test("gives up on an endless tree", () => {
    const host = {
      fileKind: (path) => (path.length < 20 ? "directory" : undefined),
      listDirectory: () => ["a", "b", "c", "d"],
    };
    check('fileset(".", "**")', /more than 100000 directories/, { host });
  }, 60_000);
});

describe("paths", () => {
  const host = { rootDirectory: "/root/module", homeDirectory: "/home/me" };
  test.each([
    ['[for p in ["", "//", "a/b//", "a/..", "a\\\\b"] : basename(p)]', '[".", "/", "b", "..", "a\\\\b"]'],
    ['[for p in ["", "//a", "a/b/", "a/..", "./a//b/../c/d"] : dirname(p)]', '[".", "/", "a/b", "a", "a/c"]'],
    ['[for p in ["", "../x/", "~", "/.."] : abspath(p)]', '["/root/module", "/root/x", "/root/module/~", "/"]'],
    ['[for p in ["~", "~/a/../b/", "a/~/.."] : pathexpand(p)]', '["/home/me", "/home/me/b", "a/~/.."]'],
    ['pathexpand("~other")', /Only "~" alone/],
  ])("%j", (text, expected) => check(text, expected, { host }));

  test("without a home", () => check('pathexpand("~")', /HOME is not set/, { host: {} }));
});
