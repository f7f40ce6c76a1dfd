import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { withDaemon } from "../support/command.js";
import { FAKE_SOURCE, PLATFORM } from "../support/test-provider.mjs";

const { project, cloudProject, daemon } = withDaemon();

const MAIN = `
variable "size" { default = 1 }
resource "terraform_data" "a" { input = var.size }
output "size" { value = terraform_data.a.output }
output "key" {
  value     = "hunter2"
  sensitive = true
}
`;

test("init, plan, apply, show and destroy drive a provider", async () => {
  const { project, cloud } = await cloudProject('resource "fake_object" "a" { name = "a" }\n');
  expect(project.has(".terraform.lock.hcl")).toBe(true);
  expect(await project.ok("init")).toContain(`Kept ${FAKE_SOURCE} v6.0.0.`);
  expect(JSON.parse(await project.ok("version -json"))).toMatchObject({
    terraform_version: "1.11.4",
    platform: PLATFORM,
    provider_selections: { [FAKE_SOURCE]: "6.0.0" },
  });

  const planned = await project.run("plan -detailed-exitcode");
  expect(planned).toMatchObject({ code: 2, err: "", out: expect.stringContaining('+ resource "fake_object" "a"') });
  expect(cloud.objects()).toEqual([]);

  const applied = await project.ok("apply -auto-approve");
  expect(applied).toMatch(/fake_object\.a: Creating\.\.\.\nfake_object\.a: Creation complete after \d+s \[id=a-1\]\n/);
  expect(applied).toMatch(/\nApply complete! Resources: 1 added, 0 changed, 0 destroyed\.\n$/);
  expect(await project.ok("plan -detailed-exitcode")).toContain("fake_object.a: Refreshing state... [id=a-1]\n");
  expect(await project.ok("show")).toMatch(/id += "a-1"/);

  expect(await project.ok("destroy -auto-approve")).toContain("Destroy complete! Resources: 1 destroyed.");
  expect(cloud.changes()).toEqual(["create a", "delete a"]);
});

test("-target, -replace, -refresh=false, -refresh-only and -state reach the plan", async () => {
  const { project, cloud } = await cloudProject(
    'resource "fake_object" "a" { name = "a" }\nresource "fake_object" "b" { name = "b" }\n',
  );
  const env = { TF_CLI_ARGS: "-state=other.json" };
  await project.ok("apply -auto-approve -target=fake_object.a", { env });
  await project.ok("apply -auto-approve -target=fake_object.a -replace=fake_object.a", { env });
  expect(cloud.changes()).toEqual(["create a", "delete a", "create a"]);
  cloud.remove("a-2");
  expect(await project.ok("plan -refresh=false", { env })).toContain("Plan: 1 to add");
  await project.ok("apply -auto-approve -refresh-only", { env });
  expect([project.state("other.json").resources, project.has("terraform.tfstate")]).toEqual([[], false]);
});

describe("approval", () => {
  test.each([
    ["yes\n", 0],
    ["yes\r\n", 0],
    ["yes", 0],
    ["y\n", 1],
    ["no\nyes\n", 1],
    ["", 1],
  ])("the answer %j gives exit code %i", async (input, code) => {
    const work = project({ "main.tf": MAIN });
    const result = await work.run("apply", { input });
    expect(result).toMatchObject({ code, out: expect.stringContaining("Enter a value:") });
    expect(work.has("terraform.tfstate")).toBe(code === 0);
    expect((await daemon().client.getStatus()).openHandles).toBe(0);
  });

  test("is not asked for when nothing changes, and is when destroying", async () => {
    const work = project({ "main.tf": MAIN });
    await work.ok("apply -auto-approve");
    expect(await work.ok("apply")).toMatch(/0 added, 0 changed, 0 destroyed\.\n\nOutputs:\n\nkey = <sensitive>\n/);
    expect(await work.run("destroy", { input: "no\n" })).toMatchObject({
      code: 1,
      out: expect.stringContaining("Destroy cancelled."),
    });
    expect(work.state().resources).toHaveLength(1);
  });

  test("does not wait for the input to end", async () => {
    const started = project({ "main.tf": MAIN }).start("apply");
    started.child.stdin.write("yes\n");
    expect((await started.ended).code).toBe(0);
  });

  test("cannot be asked for with -json", async () => {
    const work = project({ "main.tf": MAIN });
    expect((await work.run("apply -json", { input: "yes\n" })).code).toBe(1);
    expect(work.has("terraform.tfstate")).toBe(false);
  });
});

describe("missing variables", () => {
  const files = {
    "main.tf": `
      variable "zones" { type = list(string) }
      variable "name" { description = "What to call it." }
      output "o" { value = [var.name, var.zones] }
    `,
  };

  test("are asked for in order of name, before the approval", async () => {
    const work = project(files);
    const out = await work.ok("apply", { input: 'two words\n["a"]\nyes\n' });
    expect(out).toMatch(/^var\.name\n {2}What to call it\.\n.*var\.zones\n/s);
    expect(work.state().outputs.o.value).toEqual(["two words", ["a"]]);
  });

  test.each([
    ["plan -input=false", {}, "a\n[]\n"],
    ["plan", { TF_INPUT: "0" }, "a\n[]\n"],
    ["plan", {}, "a\n"],
  ])("are errors in %s with %j and the input %j", async (args, env, input) => {
    const { code, err } = await project(files).run(args, { env, input });
    expect([code, err]).toEqual([1, expect.stringContaining('variable "zones"')]);
  });

  test("that are ephemeral are asked for once, and again for a saved plan", async () => {
    const work = project({ "main.tf": `variable "token" { ephemeral = true }\n${MAIN}` });
    await work.ok("apply", { input: "t\nyes\n" });
    await work.ok("plan -out=p -var=size=2 -var=token=t");
    expect(await work.ok("apply p", { input: "t\n" })).toMatch(/^var\.token\n.*1 changed/s);
  });
});

describe("a saved plan", () => {
  test("is private, shown, and applied once without asking", async () => {
    const work = project({ "main.tf": MAIN });
    expect(await work.ok(["plan", "-var=size=7", "-out=my plan"])).toContain("furrow apply 'my plan'");
    expect(statSync(join(work.directory, "my plan")).mode & 0o077).toBe(0);
    expect(await work.ok(["show", "my plan"])).toMatch(/\+ input += "7"/);
    expect(JSON.parse(await work.ok(["show", "my plan", "-json"])).variables).toEqual({ size: { value: "7" } });
    await work.ok(["apply", "my plan"]);
    expect(work.state().outputs.size.value).toBe("7");
    expect((await work.run(["apply", "my plan"])).code).toBe(1);
    expect((await daemon().client.getStatus()).openHandles).toBe(0);
  });

  test("that cannot be written or read is an error", async () => {
    const work = project({ "main.tf": MAIN });
    const unwritten = await work.run("plan -out=absent/p");
    expect([unwritten.code, unwritten.err]).toEqual([1, expect.stringContaining("Cannot write absent/p")]);
    for (const args of ["apply main.tf", "show main.tf"]) {
      expect(await work.run(args)).toEqual({ code: 1, out: "", err: expect.stringMatching(/^\nError: .*plan/s) });
    }
  });
});

test("output prints all values or one, and only data on standard output", async () => {
  const work = project({ "main.tf": MAIN });
  expect(await work.run("output")).toEqual({ code: 0, out: "", err: expect.stringContaining("Warning") });
  await work.ok("apply -auto-approve");
  expect(await work.ok("output")).toBe("key = <sensitive>\nsize = 1\n");
  expect(await work.ok("output key")).toBe('"hunter2"\n');
  expect(await work.ok("output -raw key")).toBe("hunter2");
  expect(JSON.parse(await work.ok("output -json")).size).toEqual({ sensitive: false, type: "number", value: 1 });
  expect(await work.run("output absent")).toMatchObject({ code: 1, out: "" });
});

test("show reads a state file as PowerShell saves it", async () => {
  const work = project({ "main.tf": MAIN });
  await work.ok("apply -auto-approve");
  const text = readFileSync(join(work.directory, "terraform.tfstate"), "utf8");
  writeFileSync(join(work.directory, "copy"), `\ufeff\r\n${text}`, "utf16le");
  const shown = await work.ok("show -json copy");
  expect(JSON.parse(shown).values.root_module.resources[0].address).toBe("terraform_data.a");
  expect(shown).toBe(await work.ok("show -json"));
});

describe("diagnostics", () => {
  const broken = { "main.tf": 'output "o" {\n  value = var.absent\n}\n' };

  test.each(["validate", "plan", "apply -auto-approve"])("%s shows the file, line and snippet", async (args) => {
    const { code, err } = await project(broken).run(args);
    expect([code, err]).toEqual([1, expect.stringMatching(/^\nError: .*on main\.tf line 2.*value = var\.absent/s)]);
  });

  test("validate -json gives one object", async () => {
    const { code, out } = await project(broken).run("validate -json");
    expect([code, JSON.parse(out)]).toMatchObject([
      1,
      {
        format_version: "1.0",
        valid: false,
        error_count: 1,
        warning_count: 0,
        diagnostics: [{ severity: "error", range: { filename: "main.tf", start: { line: 2, column: 11, byte: 23 } } }],
      },
    ]);
  });

  test("warnings of one kind are shown once, and on request in one line", async () => {
    const { project, cloud } = await cloudProject('resource "fake_object" "a" {\n  count = 3\n  name = "a"\n}\n');
    cloud.setFaults({ plan: "warn" });
    const full = await project.ok("plan");
    expect([full.match(/^Warning: /gm).length, full]).toEqual([1, expect.stringContaining("and 2 more like it")]);
    expect(await project.ok("plan -compact-warnings")).toMatch(/\nWarnings:\n\n- .*\(main\.tf line 1, and 2 more\)\n$/);
  });

  test("a failed apply keeps what it made, and claims no success", async () => {
    const { project, cloud } = await cloudProject(
      'resource "fake_object" "a" { name = "a" }\nresource "fake_object" "b" { name = "b${fake_object.a.revision}" }\n',
    );
    cloud.setFaults({ "create:b1": "fail" });
    const { code, out, err } = await project.run("apply -auto-approve");
    expect([code, out.includes("Apply complete"), err]).toEqual([1, false, expect.stringContaining("fake_object.b")]);
    expect(project.state().resources.map(({ name }) => name)).toEqual(["a"]);
  });
});

describe("pipes", () => {
  const large = { "main.tf": `resource "terraform_data" "a" {\n  count = 300\n  input = "${"x".repeat(1000)}"\n}\n` };

  test("a slow reader gets everything", async () => {
    const { out } = await project(large).shell("$FURROW plan | (sleep 2; cat)").ended;
    expect(out.match(/will be created/g)).toHaveLength(300);
    expect(out).toMatch(/Plan: 300 to add.*\n$/);
  });

  test("a reader that leaves neither stops an apply nor gets an error", async () => {
    const work = project(large);
    const result = await work.shell("($FURROW apply -auto-approve; echo $? >&2) | head -c 1").ended;
    expect(result.err).toBe("0\n");
    expect(work.state().resources[0].instances).toHaveLength(300);
  });

  test.runIf(process.platform === "linux")("a full disk is an error", async () => {
    const { code, err } = await project(large).shell("$FURROW plan > /dev/full").ended;
    expect([code, err]).toEqual([1, "Error: The output could not be written: the disk is full.\n"]);
  });

  test("a variable file can be one", async () => {
    const work = project({ "main.tf": MAIN });
    const { out } = await work.shell("echo 'size = 9' | $FURROW plan -var-file=/dev/stdin").ended;
    expect(out).toMatch(/\+ input += 9/);
  });
});
