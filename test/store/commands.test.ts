import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Project } from "../support/command.js";
import { TestDaemon } from "../support/daemon.js";
import { scratchDirectory } from "../support/scratch-directory.js";

const MAIN = 'resource "terraform_data" "a" { input = "hunter2" }\noutput "a" { value = terraform_data.a.output }';

test("a workspace is encrypted, rotated and backed up under a daemon, and restored for another", async () => {
  const [first, second] = [new TestDaemon(), new TestDaemon()];
  const files = { "main.tf": MAIN, "furrow.hcl": 'store_keys = "keys"' };
  const project = new Project(files, { FURROW_HOME: first.home, FURROW_WORKSPACE: "w" });
  const at = (name) => join(project.directory, name);
  const launch = async (daemon) => {
    await daemon.launch([`-config=${at("furrow.hcl")}`]);
    onTestFinished(() => daemon.close());
    Object.assign(project.env, { FURROW_HOME: daemon.home, FURROW_ADDR: daemon.address });
  };
  const [old] = (await project.ok("store new-key keys")).match(/\b\w{16}\b/);
  expect(statSync(at("keys")).mode & 0o777).toBe(0o600);
  await launch(first);
  await project.ok("workspace new -daemon w");
  await project.ok("apply -auto-approve");

  chmodSync(at("keys"), 0o640);
  await project.ok("store new-key keys");
  expect(statSync(at("keys")).mode & 0o777).toBe(0o640);
  expect(await project.ok("store rotate -config=furrow.hcl")).toContain(`Key ${old} can leave the file.`);
  writeFileSync(at("keys"), readFileSync(at("keys"), "utf8").split("\n")[0]);
  expect(await project.ok("output -raw a")).toBe("hunter2");
  await project.ok("store backup saved");
  for (const path of [at("saved"), join(first.home, "store/data.mdb")]) {
    expect(readFileSync(path).includes("hunter2")).toBe(false);
  }

  await project.ok("store restore saved", { env: { FURROW_HOME: second.home } });
  project.write({ wrong: await project.ok("store new-key") });
  await expect(second.launch([`-store-keys=${at("wrong")}`])).rejects.toThrow(/Cannot serve.*needs\s+the\s+key/s);
  await launch(second);
  expect(await project.ok("output -raw a")).toBe("hunter2");
});

test("mistakes are refused, and cost no file", async () => {
  const project = new Project({ notes: "precious" }, { FURROW_HOME: scratchDirectory() });
  const cases = [
    ["store rotate", /Name the file of keys/],
    ["store rotate -store-keys=missing", /Cannot read the store's keys/],
    ["store new-key notes", /line 1: This is no key/],
    ["store backup notes", /is not an earlier backup/],
    ["store backup saved", /is empty/],
    ["store restore notes", /is not a backup/],
    ["store restore missing", /Cannot restore.*no such file/],
  ];
  for (const [words, reason] of cases) {
    const { code, err } = await project.run(words);
    expect([code, err.replace(/\s+/g, " ")]).toEqual([1, expect.stringMatching(reason)]);
  }
  expect(readdirSync(project.directory)).toEqual(["notes"]);
  expect(readFileSync(join(project.directory, "notes"), "utf8")).toBe("precious");
});
