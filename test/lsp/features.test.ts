import { expect, test } from "vitest";
import { eventually, withDaemon } from "../support/command.js";
import { applied, edit, MODERN, textIn } from "./harness.js";

const { project, cloudProject } = withDaemon();

const MAIN = `variable "env" {
  description = "Where it *runs*"
  default     = "live"
}
variable "token" {
  default   = "hunter2"
  sensitive = true
}
locals {
  name   = "app-\${var.env}"
  header = "key \${var.token}"
}
resource "terraform_data" "a" {
  input = local.name
}
module "child" {
  source = "./child"
  size   = length(terraform_data.a.id) > 0 ? 3 : 3
}
module "other" {
  source = "./other"
  size   = 21
}
`;
const CHILD = 'variable "size" {}\noutput "twice" {\n  value = var.size * 2\n}\n';
const FILES = { "main.tf": MAIN, "child/main.tf": CHILD, "other/main.tf": CHILD };
const WHOLE = { range: { start: { line: 0, character: 0 }, end: { line: 99, character: 0 } } };

test("diagnostics follow unsaved text, in other files too, and go when it is discarded", async () => {
  const editor = await edit(project(FILES), []);
  editor.send("outputs.tf", 'output "o" { value = local.name }\n');
  expect(await editor.type("main.tf")).toEqual([]);

  const broken = MAIN.replace("var.env", "var.nev");
  const [mistake, ...others] = await editor.type("main.tf", broken);
  expect([mistake.severity, textIn(broken, mistake.range), others]).toEqual([1, "var.nev", []]);

  await editor.type("main.tf", MAIN.replace("name   =", "title  =").replace("local.name", "local.title"));
  const inOutputs = () => editor.published.get(editor.uri("outputs.tf")).diagnostics;
  await eventually(() => expect(inOutputs()).toHaveLength(1));
  editor.close("main.tf");
  await eventually(() => expect(inOutputs()).toEqual([]));
  expect(await editor.quit()).toBe(0);
});

test("hover gives the value and the description as text, and hides secrets", async () => {
  const editor = await edit(project(FILES));
  const shown = async (marked) => (await editor.at("hover", "main.tf", marked)).contents.value;
  expect(await shown("local.na^me")).toContain('"app-live"');
  expect(await shown("var.e^nv")).toContain("Where it \\*runs\\*");
  expect(await shown("var.to^ken")).toContain("sensitive");
  expect(await shown("var.to^ken")).not.toContain("hunter2");
  await editor.type("main.tf", MAIN.replace('"live"', '"```"'));
  expect(await shown("local.na^me")).toContain('````terraform\n"app-```"\n````');
});

test("a module is seen from the root that calls it", async () => {
  const editor = await edit(project(FILES), ["other/main.tf"]);
  expect((await editor.at("hover", "other/main.tf", "var.si^ze")).contents.value).toContain("21");

  const files = { "live/main.tf": 'module "m" {\n  source = "../m"\n  size = 77\n}\n', "m/main.tf": CHILD };
  const beside = await edit(project(files), ["m/main.tf"], MODERN, { rootModules: ["live"] });
  expect((await beside.at("hover", "m/main.tf", "var.si^ze")).contents.value).toContain("77");
});

test("inlay hints show values, and no secret", async () => {
  const editor = await edit(project(FILES));
  const hints = await editor.request("inlayHint", "main.tf", WHOLE);
  expect(hints).toContainEqual({ position: { line: 13, character: 20 }, label: '= "app-live"', paddingLeft: true });
  expect(JSON.stringify(hints)).not.toContain("hunter2");
});

test("completion offers blocks, arguments, references, functions and a module's inputs", async () => {
  const { project: work } = await cloudProject(MAIN.slice(0, MAIN.indexOf("module")));
  work.write({ "child/main.tf": CHILD });
  const editor = await edit(work);
  const offered = async (marked) => {
    editor.send("new.tf", marked.replace("^", ""));
    return (await editor.at("completion", "new.tf", marked)).map(({ textEdit }) => textEdit.newText);
  };
  expect(await offered("res^")).toContain('resource "${1:type}" "${2:name}" {\n\t$0\n}');
  expect(await offered('resource "fake_^')).toContain("fake_object");
  expect(await offered('resource "fake_object" "b" {\n  ta^\n}\n')).toContain("tags = $0");
  expect(await offered('resource "fake_object" "b" {\n  ta^ = {}\n}\n')).toContain("tags");
  expect(await offered('output "o" {\n  value = var.^\n}\n')).toEqual(["env", "token"]);
  expect(await offered('output "o" {\n  value = upp^\n}\n')).toContain("upper($0)");
  expect(await offered('module "m" {\n  source = "./child"\n  ^\n}\n')).toContain("size = $0");
});

test("definition, references and symbols reach across files", async () => {
  const editor = await edit(project(FILES));
  const [input] = await editor.at("definition", "main.tf", "si^ze   = 21");
  expect([input.uri, textIn(CHILD, input.range)]).toEqual([editor.uri("other/main.tf"), "size"]);

  const lines = async (includeDeclaration) =>
    (await editor.at("references", "main.tf", '"e^nv"', { context: { includeDeclaration } })).map(
      ({ range }) => range.start.line,
    );
  expect([await lines(true), await lines(false)]).toEqual([[0, 9], [9]]);

  const symbols = await editor.request("documentSymbol", "main.tf");
  expect(symbols.map(({ name }) => name).join(" ")).toBe(
    "var.env var.token local.name local.header terraform_data.a module.child module.other",
  );
  const found = await editor.connection.sendRequest("workspace/symbol", { query: "TWICE" });
  expect(found.map(({ location }) => location.uri)).toEqual(
    ["child/main.tf", "other/main.tf"].map((name) => editor.uri(name)),
  );
});

test("renaming a resource offers the moved block, or adds it where the editor cannot ask", async () => {
  const editor = await edit(project(FILES));
  expect((await editor.at("prepareRename", "main.tf", "terraform_data.^a")).placeholder).toBe("a");
  const { documentChanges, changeAnnotations } = await editor.at("rename", "main.tf", '"^a"', { newName: "b" });
  const [{ edits }] = documentChanges;
  const renamed = MAIN.replace('"a"', '"b"').replace("data.a", "data.b");
  expect(changeAnnotations.moved.needsConfirmation).toBe(true);
  expect(
    applied(
      MAIN,
      edits.filter(({ annotationId }) => !annotationId),
    ),
  ).toBe(renamed);
  expect(applied(MAIN, edits)).toMatch(/moved \{\s+from = terraform_data.a\s+to += terraform_data.b\s+\}/);
  await expect(editor.at("rename", "main.tf", '"^a"', { newName: "no good" })).rejects.toMatchObject({ code: -32803 });

  const plain = await edit(project(FILES), ["main.tf"], {});
  const { changes } = await plain.at("rename", "main.tf", '"^a"', { newName: "b" });
  expect(applied(MAIN, changes[plain.uri("main.tf")])).toBe(applied(MAIN, edits));
});

test("formatting changes only the lines that need it, and leaves a broken file alone", async () => {
  const editor = await edit(project(FILES));
  const formatting = (text) => {
    editor.send("main.tf", text);
    return editor.request("formatting", "main.tf", { options: { tabSize: 2, insertSpaces: true } });
  };
  const untidy = MAIN.replace("  input = ", "input=");
  const edits = await formatting(untidy);
  expect([edits.length, applied(untidy, edits)]).toEqual([1, MAIN]);
  expect(await formatting("locals {\na=")).toEqual([]);
});

test("positions are right with CRLF, and with characters outside the basic plane", async () => {
  const text = 'locals {\r\n  a = "é"\r\n  b = ["😀👩‍👩‍👧é", local.a, "𝒳",   local.c]\r\n}\r\n';
  const editor = await edit(project({ "é #1.tf": text }), []);
  const [mistake] = await editor.type("é #1.tf");
  expect(textIn(text, mistake.range)).toBe("local.c");
  const { range, contents } = await editor.at("hover", "é #1.tf", "local.^a");
  expect([textIn(text, range), contents.value]).toEqual(["local.a", expect.stringContaining('"é"')]);
  const { documentChanges } = await editor.at("rename", "é #1.tf", "local.^a", { newName: "z" });
  expect(applied(text, documentChanges[0].edits)).toBe(text.replace("a =", "z =").replace("local.a", "local.z"));
  const edits = await editor.request("formatting", "é #1.tf", { options: {} });
  expect(applied(text, edits)).toBe(text.replace(",   ", ", "));
});
