// The command on a pseudo-terminal, which util-linux's `script` provides.

import { spawnSync } from "node:child_process";
import { stripVTControlCharacters } from "node:util";
import { describe, expect, test } from "vitest";
import { eventually, withDaemon } from "../support/command.js";

const { project, cloudProject } = withDaemon();

const hasScript = /util-linux/.test(spawnSync("script", ["--version"], { encoding: "utf8" }).stdout ?? "");

function onTerminal(work, args) {
  const session = work.shell(`exec script -qefc "stty cols 100 rows 30; exec $FURROW ${args}" /dev/null`, {
    TERM: "xterm",
    SHELL: "/bin/sh",
  });
  const shows = (pattern) => eventually(() => expect(stripVTControlCharacters(session.out)).toMatch(pattern));
  return { shows, type: (keys) => session.child.stdin.write(keys), ended: session.ended };
}

describe.runIf(hasScript)("on a terminal", () => {
  test("a console has history and long expressions, and outlives mistakes and Ctrl-C", async () => {
    const session = onTerminal(project({ "main.tf": "locals { a = 20 }" }), "console");
    for (const [keys, shown] of [
      ["", /> $/],
      ["local.a + 1\r", /21\s+> $/],
      ["\x1b[A0\r", /30\s+> $/],
      ["local.b\r", /Undeclared local value.*> $/s],
      ["(local.a *\r", /\. $/],
      ["3)\r", /60\s+> $/],
      ["[\r", /\[\s+\. $/],
      ["\x03", /> $/],
      ["local.a * 4\r", /80\s+> $/],
    ]) {
      session.type(keys);
      await session.shows(shown);
    }
    session.type("exit\r");
    expect((await session.ended).code).toBe(0);
  });

  test("a secret is typed unseen, and other answers are echoed", async () => {
    const work = project({
      "main.tf": `
        variable "key" { sensitive = true }
        variable "name" {}
        resource "terraform_data" "a" { triggers_replace = [var.key, var.name] }
      `,
    });
    const session = onTerminal(work, "apply");
    await session.shows(/var\.key\s+Enter a value: $/);
    session.type("hunter3\x7f2\r");
    await session.shows(/var\.name\s+Enter a value: $/);
    session.type("barley\r");
    await session.shows(/these actions\?.*Enter a value: $/s);
    session.type("yes\r");
    const { code, out } = await session.ended;
    expect([code, out.includes("hunter"), out.includes(" barley\r\n")]).toEqual([0, false, true]);
    expect(work.state().resources[0].instances[0].attributes.triggers_replace.value).toEqual(["hunter2", "barley"]);
  });

  test("Ctrl-C at a hidden prompt ends the command", async () => {
    const session = onTerminal(project({ "main.tf": 'variable "key" { sensitive = true }' }), "plan");
    await session.shows(/Enter a value: $/);
    session.type("\x03");
    expect(await session.ended).toMatchObject({ code: 1, out: expect.stringContaining("Nothing was changed.") });
  });

  test("what is in flight is redrawn in colour, until Ctrl-C cancels it", async () => {
    const main = 'resource "fake_object" "a" { name = "a" }\nresource "fake_object" "b" { name = "b" }';
    const { project, cloud } = await cloudProject(main);
    cloud.setFaults({ "create:b": "stall" });
    const session = onTerminal(project, "apply -auto-approve");
    await session.shows(/fake_object\.b: Creating \d+s\s+1 running, 1 done/);
    session.type("\x03");
    const { code, out } = await session.ended;
    expect([code, out]).toEqual([1, expect.stringContaining("\u001b[31mfake_object.b: Creation errored")]);
    expect(project.state().resources.map(({ name }) => name)).toEqual(["a"]);
  });
});
