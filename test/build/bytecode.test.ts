import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, expect, test } from "vitest";
import { bytecodeFile, runProgram } from "../../src/build/program.js";

const directory = mkdtempSync(join(tmpdir(), "furrow-bytecode-"));
afterAll(() => rmSync(directory, { recursive: true }));

const rewrite = (path, change) => writeFileSync(path, change(readFileSync(path)));

test.each([
  ["fits", () => {}, "old"],
  ["is missing", (path) => rmSync(`${path}.bytecode`), "old"],
  ["is empty", (path) => writeFileSync(`${path}.bytecode`, ""), "old"],
  ["is cut short", (path) => rewrite(`${path}.bytecode`, (bytes) => bytes.subarray(0, -40)), "old"],
  ["is of another Node", (path) => rewrite(`${path}.bytecode`, (bytes) => bytes.fill("0", 1, 3)), "old"],
  ["is of another source as long", (path) => rewrite(path, (bytes) => String(bytes).replace("old", "new")), "new"],
])("a program runs as its source says when its bytecode %s", (name, spoil, expected) => {
  const path = join(directory, `${name}.cjs`);
  writeFileSync(path, 'module.exports = "old";');
  writeFileSync(
    `${path}.bytecode`,
    bytecodeFile(path, (compile) => compile()),
  );
  spoil(path);
  expect(runProgram(pathToFileURL(path))).toBe(expected);
});
