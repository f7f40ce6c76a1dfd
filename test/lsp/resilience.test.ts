import { expect, test } from "vitest";
import { CancellationTokenSource } from "vscode-languageserver";
import { eventually, withDaemon } from "../support/command.js";
import { edit } from "./harness.js";

const { project, daemon } = withDaemon();

const main = (value) => `locals {\n  a = ${value}\n  b = local.a\n}\n`;
const hover = (editor, ...token) => editor.at("hover", "main.tf", "local.^a", {}, ...token);

test("cancelled and superseded requests end without waiting for the daemon", async () => {
  const editor = await edit(project({ "main.tf": main(1) }));
  const codeOf = (request) => request.catch(({ code }) => code);
  process.kill(daemon().pid, "SIGSTOP");
  try {
    const source = new CancellationTokenSource();
    const cancelled = codeOf(hover(editor, source.token));
    source.cancel();
    expect(await cancelled).toBe(-32800);
    const first = codeOf(editor.at("completion", "main.tf", "local.^a"));
    const second = codeOf(hover(editor));
    void codeOf(editor.at("completion", "main.tf", "local.a^"));
    expect(await first).toBe(-32801);
    editor.send("main.tf", main(2));
    expect(await second).toBe(-32801);
  } finally {
    process.kill(daemon().pid, "SIGCONT");
  }
  for (let index = 0; index < 20; index++) editor.send("main.tf", main(`var.v${index}`));
  expect(await editor.type("main.tf", main(4242))).toEqual([]);
  expect((await hover(editor)).contents.value).toContain("4242");
});

test("unsaved text outlives the daemon", async () => {
  const editor = await edit(project({ "main.tf": main(1) }));
  await editor.type("main.tf", main(4242));
  await editor.plan("main.tf");
  await daemon().kill();
  await daemon().launch();
  expect((await hover(editor)).contents.value).toContain("4242");

  await daemon().kill();
  const diagnostics = editor.type("main.tf", main("var.missing"));
  await eventually(() => expect(editor.messages.at(-1)).toContain("cannot check"));
  await daemon().launch();
  expect(await diagnostics).toHaveLength(1);
});

test("the user's own daemon is started, and started again", async () => {
  const work = project({ "main.tf": main(1) });
  delete work.env.FURROW_ADDR;
  try {
    const editor = await edit(work);
    await work.ok("daemon stop");
    expect(await editor.type("main.tf", main("var.missing"))).toHaveLength(1);
    expect(await editor.quit()).toBe(0);
  } finally {
    await work.run("daemon stop");
  }
});

test("bad requests are refused, and what is no file is ignored", async () => {
  await expect(edit(project(), [], {}, { rootModules: "live" })).rejects.toThrow("rootModules");
  const editor = await edit(project({ "main.tf": main(1) }));
  await expect(editor.plan("closed.tf")).rejects.toThrow("open file");
  const textDocument = { uri: "untitled:1", version: 1, text: "locals {" };
  editor.notify("didOpen", { textDocument });
  expect(await editor.request("documentSymbol", "", { textDocument })).toBeNull();
});
