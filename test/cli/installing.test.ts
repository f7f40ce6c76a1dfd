import { readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { LOCK, NO_NETWORK, zip } from "../install/harness.js";
import { OTHER_PLATFORM, TestRegistry } from "../install/test-registry.js";
import { eventually, Started, withDaemon } from "../support/command.js";
import { FakeCloud } from "../support/fake-cloud.mjs";
import { scratchDirectory, writeFiles } from "../support/scratch-directory.js";
import { FAKE_SOURCE, PLATFORM, requireFake, testProvider } from "../support/test-provider.mjs";

const daemon = withDaemon();
const OBJECT = 'resource "fake_object" "a" { name = "a" }\n';
const needing = (source) => `terraform {\n required_providers {\n fake = { source = "${source}" }\n }\n}\n`;
const lockOf = ({ directory }) => readFileSync(join(directory, LOCK), "utf8");

function project(files, environment = {}) {
  const work = daemon.project(files);
  const cloud = new FakeCloud(join(work.directory, "cloud"));
  Object.assign(work.env, NO_NETWORK, environment);
  work.write({ "provider.tf": cloud.providerBlock() });
  return work;
}

/** A program that becomes the test provider, whatever it is named. */
const launcher = async () => `#!/bin/sh\nexec ${(await testProvider()).executable(6)}\n`;

test("init fetches a module and its provider from the default registry, and a saved plan keeps that", async () => {
  const registry = await TestRegistry.start();
  await registry.publishProvider("1.0.0", { content: await launcher() });
  registry.routes.set("/files/m.zip", zip({ "main.tf": needing("acme/thing") + OBJECT }));
  registry.publishModule("acme/net/aws", "1.0.0", "/files/m.zip");
  registry.fail("/files/m.zip", 1, (response) => response.writeHead(503).end());
  const main = `${needing("acme/thing")}variable "name" { default = "other" }\nmodule "m" { source = "acme/\${var.name}/aws" }\n`;
  const work = project({ "main.tf": main }, { ...registry.environment, FURROW_DEFAULT_REGISTRY: registry.host });

  expect((await work.run("init -get=false")).err).toContain("Module is not installed");
  const output = await work.ok("init -var name=net");
  expect(output).toMatch(/503. Trying again.*Installed the module m in .terraform\/modules\/m.*signed by key/s);
  work.write({ "terraform.tfvars": 'name = "net"' });
  expect(await work.ok(`providers lock -platform=${OTHER_PLATFORM} acme/thing`)).toContain(`for ${OTHER_PLATFORM}`);
  await work.ok("plan -out=saved");
  await work.ok("apply saved", { env: { FURROW_DEFAULT_REGISTRY: "" } });
  expect(work.state().resources[0].provider).toBe(`provider["${registry.source}"]`);
});

test("commands in several daemons download a provider once", async () => {
  const registry = await TestRegistry.start();
  const { archive } = await registry.publishProvider("1.0.0");
  // The download lasts until every install is about to want it.
  registry.fail(archive, 1, async (response, bytes) => {
    await eventually(() => expect(registry.count("/files/1.0.0.sig")).toBe(3));
    response.end(bytes);
  });
  const environment = {
    ...registry.environment,
    FURROW_ADDR: "",
    FURROW_DAEMON: "off",
    FURROW_HOME: scratchDirectory(),
  };
  await Promise.all([1, 2, 3].map(() => project({ "main.tf": needing(registry.source) }, environment).ok("init")));
  expect(registry.count(archive)).toBe(1);
});

test("a provider stays on the registry that the lock file or the state names", async () => {
  const source = "registry.opentofu.org/hashicorp/fake";
  const work = project({ "main.tf": OBJECT });
  const files = { [`terraform.d/plugins/${source}/1.0.0/${PLATFORM}/terraform-provider-fake`]: await launcher() };
  writeFiles(work.directory, files, 0o755);
  await work.ok("init", { env: { FURROW_DEFAULT_REGISTRY: "registry.opentofu.org" } });
  const lock = lockOf(work);
  await work.ok("apply -auto-approve");
  expect(work.state().resources[0].provider).toBe(`provider["${source}"]`);
  rmSync(join(work.directory, LOCK));
  await work.ok("init");
  expect(lockOf(work)).toBe(lock);
  expect((await work.run("init", { env: { FURROW_DEFAULT_REGISTRY: "https://x/" } })).err).toContain("a host's name");
});

test("dev_overrides runs a build with no init, and warns of it", async () => {
  const directory = dirname((await testProvider()).executable(5));
  const config = `provider_installation {\n dev_overrides { "${FAKE_SOURCE}" = "${directory}" }\n}\n`;
  const work = project({ "main.tf": requireFake(6) + OBJECT, ".terraformrc": config });
  expect(await work.ok("apply -auto-approve")).toContain(`A development build of ${FAKE_SOURCE} is in use`);
  await work.ok("init");
  expect([work.state().resources.length, work.has(LOCK)]).toEqual([1, false]);
});

test("TF_REATTACH_PROVIDERS uses a running provider, and leaves it running", async () => {
  const provider = new Started((await testProvider()).executable(6), ["-debug"], {
    env: { PLUGIN_UNIX_SOCKET_DIR: scratchDirectory() },
  });
  await provider.shows("\n");
  const work = project({ "main.tf": requireFake() + OBJECT }, { TF_REATTACH_PROVIDERS: provider.out });
  await work.ok("apply -auto-approve");
  await work.ok("plan -detailed-exitcode");
  provider.child.kill("SIGKILL");
  await provider.ended;
  expect((await work.run("plan")).err).toMatch(/It should be\W+running\W+at\W+unix:/);
});
