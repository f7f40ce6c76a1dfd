import { describe, expect, test } from "vitest";
import { COMMANDS } from "../../src/cli/commands/table.js";
import { jsonLines, withDaemon } from "../support/command.js";

const { project } = withDaemon();

const ECHO = { "main.tf": 'variable "v" {}\noutput "o" { value = var.v }\n' };

async function planned(args, env = {}, files = {}) {
  const out = await project({ ...ECHO, ...files }).ok(args, { env });
  return JSON.parse(/\+ o = (.*)/.exec(out)[1]);
}

describe("flags", () => {
  test.each([
    [["-var=v=a=b"], "a=b"],
    [["--var=v=a"], "a"],
    [["-var", "v=-json"], "-json"],
    [["--var", "v="], ""],
    [["-var=v=1", "-var-file", "f.tfvars"], "file"],
    [["-var-file=f.tfvars", "-var=v=last", "-json=false"], "last"],
  ])("plan %j", async (args, value) => {
    expect(await planned(["plan", ...args], {}, { "f.tfvars": 'v = "file"' })).toBe(value);
  });

  test.each([
    ["plan -jsno", /no flag -jsno\. Did you mean "-json"\?/],
    ["plan -constructor", /no flag -constructor/],
    ["plan -out", /-out=FILE/],
    ["plan -refresh=maybe", /-refresh takes true or false/],
    ["plan -parallelism=-1", /-parallelism takes a whole number/],
    ["plan -lock-timeout=5", /-lock-timeout takes a duration/],
    ["plan -lock-timeout=5days", /-lock-timeout takes a duration/],
    ["plan -chdir=x", /before the name of the command/],
    ["-json plan", /put -json after it/],
    ["plan here", /Too many arguments/],
    ["plan -destroy -refresh-only", /-refresh-only and -destroy/],
    ["plan -refresh=false -refresh-only", /-refresh-only and -refresh=false/],
    ["plan -var-file=absent.tfvars", /absent\.tfvars: there is no such file/],
    ["apply -state-out=x", /-state-out is not supported/],
    ["apply -target=a.b saved", /Cannot use -target/],
    ["apply absent", /absent: there is no such file/],
    ["destroy saved", /Too many arguments/],
    ["init -lockfile=loose", /-lockfile takes readonly/],
    ["init -upgrade -lockfile=readonly", /Conflicting flags/],
    ["init -from-module=x", /-from-module is not supported/],
    ["output -raw -json o", /-json or -raw/],
    ["serve -max-runs=0", /takes a whole number above 0/],
    ["-chdir=absent validate", /Cannot enter absent/],
    ["plna", /Did you mean "plan"\?/],
    ["test", /command "test" is not supported/],
    ["providers mirror out", /command "providers mirror" is not supported/],
    ["daemon stpo", /Did you mean "daemon stop"\?/],
  ])("%s is refused", async (args, message) => {
    expect(await project(ECHO).run(args)).toEqual({ code: 1, out: "", err: expect.stringMatching(message) });
  });

  test("a mistake never repeats what may be a secret", async () => {
    for (const args of ["plan -var hunter2", "plan -var=v=pass hunter2"]) {
      const { code, err } = await project(ECHO).run(args);
      expect([code, err.includes("hunter2")]).toEqual([1, false]);
    }
  });

  test("with -json, a mistake is an event, wherever the flag stands", async () => {
    const { code, out, err } = await project(ECHO).run("plan -bogus -json");
    expect([code, err]).toEqual([1, ""]);
    expect(jsonLines(out)).toMatchObject([{ type: "version" }, { type: "diagnostic", "@level": "error" }]);
  });

  test("-chdir moves the root module and relative paths, and not path.cwd", async () => {
    const work = project({
      "live/main.tf": 'variable "v" {}\noutput "o" { value = "${var.v} ${path.cwd}" }\n',
      "live/f.tfvars": 'v = "inner"',
    });
    await work.ok("-chdir=live plan -var-file=f.tfvars -out=p");
    await work.ok("-chdir live apply p");
    expect(work.state("live/terraform.tfstate").outputs.o.value).toBe(`inner ${work.directory}`);
  });
});

describe("the environment", () => {
  test.each([
    [{ TF_VAR_v: "env" }, "plan", "env"],
    [{ TF_VAR_v: "env", TF_CLI_ARGS_plan: `-var 'v=a "b" \\n'` }, "plan", 'a "b" \\n'],
    [{ TF_CLI_ARGS: '-var="v=$HOME \\" x"  -no-color' }, "plan", '$HOME " x'],
    [{ TF_CLI_ARGS: "-var=v=all", TF_CLI_ARGS_plan: "-var=v=one" }, "plan", "all"],
    [{ TF_CLI_ARGS: "-var=v=all", TF_CLI_ARGS_apply: "-bogus" }, "plan -var=v=typed", "typed"],
  ])("%j with %s", async (env, args, value) => {
    expect(await planned(args, env)).toBe(value);
  });

  test("an open quote is refused by its variable's name", async () => {
    const { code, err } = await project(ECHO).run("plan", { env: { TF_CLI_ARGS_plan: "-var='v=1" } });
    expect([code, err]).toEqual([1, expect.stringContaining("TF_CLI_ARGS_plan")]);
  });

  test.each([
    [{}, "", false],
    [{ FORCE_COLOR: "1" }, "", true],
    [{ FORCE_COLOR: "1" }, "-no-color", false],
    [{ FORCE_COLOR: "1", NO_COLOR: "1" }, "", false],
  ])("colour on a pipe with %j %s: %s", async (env, flag, colored) => {
    expect((await project(ECHO).ok(`plan -var=v=1 ${flag}`, { env })).includes("\u001b[")).toBe(colored);
  });
});

describe("help", () => {
  test("lists every command, and needs no daemon", async () => {
    const env = { FURROW_ADDR: "not an address" };
    const out = await project().ok("help", { env });
    for (const { name } of COMMANDS) expect(out).toContain(`\n  ${name}  `);
    expect(await project().run("", { env })).toEqual({ code: 127, out, err: "" });
  });

  test.each(["help apply", "-help apply", "apply --help", "apply -h"])("%s shows its flags", async (args) => {
    expect(await project().ok(args)).toMatch(/^Usage: .* apply .*-auto-approve.*-refresh=false.*-var-file=FILE/s);
  });
});
