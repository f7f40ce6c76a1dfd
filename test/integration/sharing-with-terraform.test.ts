import { describe, expect, test } from "vitest";
import { APPLY, backendBlock, holding } from "../support/backends.js";
import { Started, withDaemon } from "../support/command.js";
import { hasTerraform } from "../support/terraform.js";
import { httpPlace, moto, pgPlace, postgres, s3Place } from "./places.js";

const { project: newProject } = withDaemon();
const RECORD = ".terraform/terraform.tfstate";
const NO_CHANGES = "plan -detailed-exitcode";

function terraformIn({ directory, env }) {
  const options = { cwd: directory, env: { ...env, CHECKPOINT_DISABLE: "1", TF_CLI_ARGS: "-no-color" } };
  const start = (args) => new Started("terraform", Array.isArray(args) ? args : args.split(" "), options);
  const run = (args) => start(args).ended;
  const ok = async (args) => {
    const { code, out, err } = await run(args);
    if (code !== 0) throw new Error(`terraform ${args} ended with ${code}:\n${out}${err}`);
    return out;
  };
  return { start, run, ok };
}

/** An apply has the lock while it waits for its approval. */
async function whileLockedBy(program, work) {
  const waiting = program.start("apply");
  await waiting.shows("Enter a value");
  await work();
  waiting.child.stdin.end("no\n");
  await waiting.ended;
}

const ROLE = { role_arn: "arn:aws:iam::123456789012:role/state", duration: "15m", tags: { team: "a" } };

describe.skipIf(!hasTerraform).for([
  ["s3 with a lock file", moto, () => s3Place({ dynamodb_table: null, encrypt: true, workspace_key_prefix: "w/x" })],
  ["s3 with DynamoDB", moto, () => s3Place({ use_lockfile: null, assume_role: ROLE, endpoints: { s3: moto } })],
  ["http", true, httpPlace],
  ["pg", postgres, pgPlace],
])("%s", ([, server, newPlace]) => {
  test.skipIf(!server)("has one record, one state and one lock for both programs", async () => {
    const { type, settings, env } = await newPlace();
    const [[name, value], ...written] = Object.entries(settings);
    const furrow = newProject({
      "backend.tf": backendBlock(type, Object.fromEntries(written)),
      "main.tf": holding("one"),
    });
    Object.assign(furrow.env, env);
    const terraform = terraformIn(furrow);
    const init = ["init", "-reconfigure", `-backend-config=${name}=${value}`];

    await terraform.ok(init);
    const record = furrow.state(RECORD).backend;
    await terraform.ok(APPLY);
    await furrow.ok(NO_CHANGES);
    await furrow.ok(init);
    expect(furrow.state(RECORD).backend).toEqual(record);
    furrow.write({ "main.tf": holding("twø") });
    expect(await furrow.ok(APPLY)).toContain("1 changed");
    await terraform.ok(NO_CHANGES);

    furrow.write({ "main.tf": holding("three") });
    await whileLockedBy(terraform, async () => expect((await furrow.run(APPLY)).err).toMatch(/The state is locked/));
    await whileLockedBy(furrow, async () =>
      expect((await terraform.run(APPLY)).err).toMatch(/acquiring the state lock/),
    );
    if (type === "http") return expect(await terraform.ok(APPLY)).toContain("1 changed");

    await furrow.ok("workspace new blue");
    expect(await terraform.ok(APPLY)).toContain("1 added");
    await terraform.ok("workspace new red");
    expect(await furrow.ok("workspace list")).toBe("  default\n  blue\n* red\n\n");
    expect(await furrow.ok("output -raw o", { env: { TF_WORKSPACE: "blue" } })).toBe("three");
    await furrow.ok("workspace delete -force blue");
    expect(await terraform.ok("workspace list")).not.toContain("blue");
  });
});

test.skipIf(!hasTerraform || !moto)("force-unlock removes both locks that a dead Terraform left in AWS", async () => {
  const { settings, env, keys, items } = await s3Place();
  const furrow = newProject({ "main.tf": backendBlock("s3", settings) + holding("one") });
  Object.assign(furrow.env, env);
  await furrow.ok("init");
  const dying = terraformIn(furrow).start("apply");
  await dying.shows("Enter a value");
  dying.child.kill("SIGKILL");

  const [, id] = /force-unlock\s+([\w-]+)/.exec((await furrow.run(APPLY)).err);
  expect([await keys(), await items()]).toEqual([[`${settings.key}.tflock`], [settings.key]]);
  await furrow.ok(`force-unlock -force ${id}`);
  expect([await keys(), await items()]).toEqual([[], []]);
});

test.skipIf(!hasTerraform || !postgres)(
  "Terraform is kept out of a first apply, and can use the table it made",
  async () => {
    const { settings, env } = await pgPlace();
    const furrow = newProject({ "main.tf": backendBlock("pg", settings) + holding("one") });
    Object.assign(furrow.env, env);
    const terraform = terraformIn(furrow);
    await furrow.ok("init");
    await whileLockedBy(furrow, async () =>
      expect((await terraform.run(APPLY)).err).toMatch(/acquiring the state lock/),
    );
    expect(await terraform.ok(APPLY)).toContain("1 added");
    await furrow.ok(NO_CHANGES);
  },
);
