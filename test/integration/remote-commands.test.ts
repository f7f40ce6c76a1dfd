// The commands against real daemons that share a PostgreSQL store, and with a pg backend.

import { describe, expect, inject, onTestFinished, test } from "vitest";
import { Project } from "../support/command.js";
import { freshDatabase } from "../support/postgres.js";
import { EVERYTHING, ownRemoteDaemon, tokenOf } from "../support/remote.js";

const postgres = inject("postgres");
const ACCESS = { callers: { ada: EVERYTHING }, settings: { allow_host: ["127.0.0.1:*"] } };
const MAIN = 'resource "terraform_data" "a" { input = terraform.workspace }\n';

describe.skipIf(!postgres)("remote commands", () => {
  test("pass over a paused daemon, and apply on another when theirs is killed during the question", async () => {
    const flags = [`-store=${await freshDatabase(postgres)}`, "-store-lease=2s"];
    const daemons = await Promise.all([1, 2, 3].map(() => ownRemoteDaemon(ACCESS, flags)));
    const [first, second, third] = daemons;
    const env = { FURROW_ADDR: daemons.map(({ port }) => port).join(), FURROW_TOKEN: tokenOf("ada") };
    const project = new Project({ "main.tf": MAIN }, { ...env, FURROW_WORKSPACE: "w" });
    for (const { pid } of [second, third]) {
      process.kill(pid, "SIGSTOP");
      onTestFinished(() => void process.kill(pid, "SIGCONT"));
    }
    await project.ok("workspace new -daemon w");
    const applying = project.start("apply -lock-timeout=30s");
    await applying.shows("Do you want to perform these actions?");

    await first.kill();
    process.kill(second.pid, "SIGCONT");
    applying.child.stdin.end("yes\n");
    expect(await applying.ended).toMatchObject({ code: 0, err: "", out: expect.stringContaining("1 added") });
    expect(await project.ok("state list")).toBe("terraform_data.a\n");
  });

  test("keep the selection of a backend's workspace", async () => {
    const daemon = await ownRemoteDaemon(ACCESS);
    const project = new Project(
      { "main.tf": `${MAIN}terraform {\n  backend "pg" {}\n}\n` },
      { FURROW_ADDR: daemon.port, FURROW_TOKEN: tokenOf("ada") },
    );
    await project.ok(["init", `-backend-config=conn_str=${await freshDatabase(postgres)}?sslmode=disable`]);
    await project.ok("workspace new blue");
    await project.ok("apply -auto-approve");
    expect(await project.ok("state show terraform_data.a")).toMatch(/input += "blue"/);
    await project.ok("workspace select -or-create green");
    expect(await project.ok("workspace list")).toBe("  default\n  blue\n* green\n\n");
    await project.ok("workspace delete -force blue");
    expect(await project.ok("workspace show")).toBe("green\n");
  });
});
