import { readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import { unreliableLine } from "../runs/support.js";
import { Started, withDaemon } from "../support/command.js";
import { bundled } from "../support/daemon.js";

const { project, daemon } = withDaemon();

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
const { code: program } = transformSync(read("examples/orchestrator.ts"), { loader: "ts" });

/** Its creation lasts until the file `go` exists, and adds a line to the file `created`. */
const GATED = `
  resource "terraform_data" "a" {
    input = "barley"
    provisioner "local-exec" { command = "echo once >> created; until [ -e go ]; do sleep 0.02; done" }
  }
  output "sown" { value = terraform_data.a.output }
`;

function orchestrated(main) {
  const work = project({ "package.json": read("package.json"), "orchestrator.js": program, "live/main.tf": main });
  symlinkSync(dirname(bundled("cli.js")), join(work.directory, "dist"));
  const start = (job, address = daemon().address) =>
    new Started(process.execPath, ["orchestrator.js", "live", `${work.directory}/${job}`], {
      cwd: work.directory,
      env: { ...work.env, FURROW_ADDR: address },
    });
  return { work, start, creations: () => readFileSync(join(work.directory, "live/created"), "utf8") };
}

test("it applies creates and updates, and refuses whatever deletes", async () => {
  const object = (body) => `resource "terraform_data" "a" {\n${body}\n}`;
  const { work, start } = orchestrated(object("input = 1"));
  const deploy = (job, main) => {
    work.write({ "live/main.tf": main });
    return start(job).ended;
  };
  expect(await start("create").ended).toMatchObject({ code: 0, out: expect.stringContaining("CREATE") });
  expect(await deploy("update", object("input = 2"))).toMatchObject({ code: 0, out: expect.stringMatching("UPDATE") });
  const before = work.state("live/terraform.tfstate");

  for (const [action, main] of [
    ["DELETE", "locals {}"],
    ["DELETE_THEN_CREATE", object("triggers_replace = 1")],
    ["CREATE_THEN_DELETE", object("triggers_replace = 1\nlifecycle { create_before_destroy = true }")],
  ]) {
    expect(await deploy(action, main)).toMatchObject({ code: 2, err: `refused: ${action} terraform_data.a\n` });
  }
  expect(await deploy("mistake", object("nope = 1"))).toMatchObject({ code: 1, err: expect.stringContaining("nope") });
  expect(work.state("live/terraform.tfstate")).toEqual(before);
});

test("it survives a connection that is cut during the apply", async () => {
  const { work, start, creations } = orchestrated(GATED);
  const line = await unreliableLine(daemon());
  const running = start("job", line.address);
  await running.shows("PROVISION terraform_data.a STARTED");
  line.cut();
  work.write({ "live/go": "" });

  const { code, out, err } = await running.ended;
  expect([code, err, creations()]).toEqual([0, "", "once\n"]);
  expect(out.match(/^CREATE.*|^sown.*/gm)).toEqual([
    "CREATE terraform_data.a STARTED",
    "CREATE terraform_data.a COMPLETED",
    'sown = "barley"',
  ]);
});

test("killed during the apply and run again, it follows the same run", async () => {
  const { work, start, creations } = orchestrated(GATED);
  const first = start("job");
  await first.shows("PROVISION terraform_data.a STARTED");
  first.child.kill("SIGKILL");
  await first.ended;

  const second = start("job");
  await second.shows("PROVISION terraform_data.a STARTED");
  work.write({ "live/go": "" });
  expect(await second.ended).toMatchObject({ code: 0, err: "", out: expect.stringContaining('sown = "barley"') });
  expect(creations()).toBe("once\n");
});
