import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { eventually, Project, Started } from "../support/command.js";
import { bundled } from "../support/daemon.js";

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
const readme = read("README.md");

/** As a clone is after `npm ci`. Each command starts a daemon of its own, so that none is left. */
function builtClone(files = {}) {
  const clone = new Project({ "package.json": read("package.json"), ...files }, { FURROW_DAEMON: "off" });
  mkdirSync(join(clone.directory, "examples/hello"), { recursive: true });
  cpSync(new URL("../../examples/hello/main.tf", import.meta.url), join(clone.directory, "examples/hello/main.tf"));
  symlinkSync(dirname(bundled("cli.js")), join(clone.directory, "dist"));
  return clone;
}

const runProgram = ({ directory, env }) =>
  new Started(process.execPath, ["program.mjs"], { cwd: directory, env }).ended;

test("the README's first command applies the example", async () => {
  const [, command] = /^npm ci && node (.*)$/m.exec(readme);
  const result = await builtClone().shell(`${process.execPath} ${command}`).ended;
  expect(result).toEqual({ code: 0, err: "", out: expect.stringMatching(/3 added.*"barley in the north field"/s) });
});

test("the README's program runs, and is the one in examples/", async () => {
  const [, program] = /^```js\n(.*?)^```$/ms.exec(readme);
  expect(program).toBe(read("examples/client.mjs"));
  const result = await runProgram(builtClone({ "program.mjs": program }));
  expect(result).toEqual({ code: 0, err: "", out: "CREATE terraform_data.seed\nbarley\n" });
});

test("a program that forgets to close its client still exits, and so does its daemon", async () => {
  const program = 'import { connect } from "furrow"; console.log((await (await connect()).getStatus()).pid);';
  const { code, out } = await runProgram(builtClone({ "program.mjs": program }));
  expect([code, out]).toEqual([0, expect.stringMatching(/^\d+\n$/)]);
  await eventually(() => expect(() => process.kill(Number(out), 0)).toThrow(/ESRCH/));
});
