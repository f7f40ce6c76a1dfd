import { chmodSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { APPLY, backendBlock, holding, killedApply } from "../support/backends.js";
import { eventually, Project, withDaemon } from "../support/command.js";
import { TestDaemon } from "../support/daemon.js";
import { moto, pgPlace, postgres, s3Place } from "./places.js";

const { project: newProject, daemon } = withDaemon();

function projectAt({ type, settings, env }) {
  const project = newProject({ "backend.tf": backendBlock(type, settings), "main.tf": holding("one") });
  Object.assign(project.env, env);
  return project;
}

describe.skipIf(!moto)("s3", () => {
  test("recovery releases both locks of a dead daemon, and stores its results", async () => {
    const { settings, env, keys, items } = await s3Place();
    const project = await killedApply({ "backend.tf": backendBlock("s3", settings) }, env);
    expect(await keys()).toContain(`${settings.key}.tflock`);
    expect(await items()).toContain(settings.key);
    expect(await project.ok("state list")).toContain("terraform_data.a");
    expect([await keys(), await items()]).toEqual([[settings.key], [`${settings.key}-md5`]]);
  });

  test("encrypts as it is told, and refuses a state that does not match its digest", async () => {
    const kms = "arn:aws:kms:us-east-1:123456789012:key/1234abcd-12ab-34cd-56ef-1234567890ab";
    const place = await s3Place({ encrypt: true, kms_key_id: kms, allowed_account_ids: ["123456789012"] });
    const project = projectAt(place);
    await project.ok("init");
    await project.ok(APPLY);
    const object = { Bucket: place.settings.bucket, Key: place.settings.key };
    expect(await place.s3.headObject(object)).toMatchObject({ ServerSideEncryption: "aws:kms", SSEKMSKeyId: kms });
    await place.s3.deleteObject(object);
    expect((await project.run("plan")).err).toMatch(/is\s+missing,\s+but\s+the\s+lock\s+table/);
  });

  test("a run whose lock was forced writes nothing, and loses nothing", async () => {
    const place = await s3Place({ dynamodb_table: null });
    const project = projectAt(place);
    await project.ok("init");
    const waiting = project.start("apply");
    await waiting.shows("Enter a value");
    await place.s3.deleteObject({ Bucket: place.settings.bucket, Key: `${place.settings.key}.tflock` });
    waiting.child.stdin.end("yes\n");
    expect((await waiting.ended).err).toMatch(/removed\s+by\s+force/);
    expect(await place.keys()).toEqual([]);
    expect(await project.ok("state list")).toBe("terraform_data.a\n");
  });

  test("credentials are the caller's, as they are now, and never the daemon's", async () => {
    const { settings, env } = await s3Place({ dynamodb_table: null, forbidden_account_ids: ["111111111111"] });
    const own = new TestDaemon();
    own.wrapper = ["env", ...Object.entries(env).map((pair) => pair.join("="))];
    await own.launch();
    onTestFinished(() => own.close());
    const keyless = { ...env, AWS_ACCESS_KEY_ID: "", AWS_SECRET_ACCESS_KEY: "", FURROW_ADDR: own.address };
    const project = new Project({ "main.tf": backendBlock("s3", settings) }, keyless);
    expect((await project.run("init")).err).toMatch(/found\s+no\s+AWS\s+credentials/);

    project.write({ ".aws/config": "[default]\ncredential_process = echo hunter2 >&2; false\n" });
    const { err } = await project.run("init");
    expect(err).toMatch(/credential_process\s+failed/);
    expect(err + own.logText).not.toContain("hunter2");

    project.write({
      ".aws/credentials": "[base]\naws_access_key_id = test\naws_secret_access_key = test\n",
      ".aws/config": "[profile other]\nsource_profile = base\nrole_arn = arn:aws:iam::111111111111:role/r\n",
    });
    expect((await project.run("init", { env: { AWS_PROFILE: "other" } })).err).toMatch(/rules\s+out\s+111111111111/);
    await project.ok("init", { env: { AWS_PROFILE: "base" } });
    expect(() => own.log()).not.toThrow();
  });
});

describe.skipIf(!postgres)("pg", () => {
  test("a dead daemon's lock is gone, and its results are stored", async () => {
    const { settings, env } = await pgPlace();
    const project = await killedApply({ "backend.tf": backendBlock("pg", settings) }, env);
    await eventually(async () => expect(await project.ok("state list")).toContain("terraform_data.a"));
  });

  test("takes pairs, variables and a password file, and shows no password", async () => {
    const { host, port, user, password, database } = postgres;
    const env = { PG_CONN_STR: `host=${host} dbname='${database}' sslmode = disable`, PGPORT: port, PGUSER: user };
    const project = projectAt({ ...(await pgPlace()), env });
    const { err } = await project.run("init", { env: { PGPASSWORD: "hunter2" } });
    expect(err).toMatch(/authentication\s+failed/);
    expect(err + daemon().logText).not.toContain("hunter2");
    expect((await project.run("init")).err).toMatch(/asks\s+for\s+a\s+password/);
    project.write({ ".pgpass": `other:*:*:*:no\n${host}:*:*:${user}:${password}\n` });
    chmodSync(join(project.directory, ".pgpass"), 0o600);
    await project.ok("init");
  });
});

test.skipIf(!moto || !postgres)("every workspace migrates, and terraform_remote_state reads both places", async () => {
  const [s3, pg] = [await s3Place(), await pgPlace()];
  const project = projectAt({ ...s3, env: { ...s3.env, ...pg.env } });
  await project.ok("init");
  await project.ok(APPLY);
  project.write({ "main.tf": holding("two") });
  await project.ok(APPLY, { env: { TF_WORKSPACE: "blue" } });
  project.write({ "backend.tf": backendBlock("pg", pg.settings) });
  await project.ok("init -force-copy");

  const reading = ({ type, settings }) => `data "terraform_remote_state" "${type}" {
    for_each  = toset(["default", "blue"])
    backend   = "${type}"
    workspace = each.key
    config    = ${JSON.stringify(settings)}
  }
  output "${type}" { value = join(" ", values(data.terraform_remote_state.${type})[*].outputs.o) }\n`;
  const reader = newProject({ "main.tf": reading(s3) + reading(pg) });
  expect(await reader.ok("plan", { env: { ...s3.env, ...pg.env } })).toMatch(/pg += "two one"[\s\S]*s3 += "two one"/);
});
