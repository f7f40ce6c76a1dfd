import { cpSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { component, MODULES } from "../stacks/project.js";
import { withDaemon } from "../support/command.js";

const { project } = withDaemon();

test("the usual commands work in the example stack, and the others say that they do not", async () => {
  const work = project();
  cpSync(fileURLToPath(new URL("../../examples/stack", import.meta.url)), work.directory, {
    recursive: true,
    filter: (path) => !path.includes("stackstate"),
  });
  for (const command of ["init", "validate", "fmt -check -recursive"]) await work.ok(command);
  await work.ok("plan -out=saved");
  expect(await work.ok("show saved")).toMatch(
    /Components:\n.*\+ component\.cluster\[\*\] \(deferred\)\n.*gateway \(deferred\)\n.*\+ component\.network\n/,
  );
  await work.ok("apply saved");
  await work.ok("destroy -auto-approve");
  expect(await work.ok("apply -auto-approve -converge")).toMatch(/Round 2.*routes will be created.*routes: Creat/s);

  expect(await work.ok("output -json backends")).toBe('["east.cluster.example","west.cluster.example"]\n');
  expect(await work.ok("state list component.gateway")).toBe("component.gateway.terraform_data.routes\n");
  expect(await work.ok("show")).toContain('# component.network.terraform_data.zone["east"]:');
  expect(await work.ok("console", { input: 'component.cluster["zone-east"].endpoint' })).toBe(
    '"east.cluster.example"\n',
  );
  expect(await work.ok("stack components")).toContain(
    "component.cluster (cluster, for_each)\n  depends on component.network\n",
  );
  for (const command of [
    "graph",
    "import terraform_data.a id",
    "state mv component.gateway.terraform_data.routes terraform_data.a",
  ])
    expect(await work.run(command)).toMatchObject({ code: 1, err: expect.stringContaining("stack") });

  await work.ok("destroy -auto-approve");
  expect(await work.ok("state list")).toBe("");
  expect([work.state("furrow.stackstate").furrow_stack_state, work.has("terraform.tfstate")]).toEqual([1, false]);
});

test("stack migrate copies a state's objects, and leaves that state alone", async () => {
  const work = project({ ...MODULES, "main.tfcomponent.hcl": component("a", "node") });
  await work.ok("-chdir=node apply -auto-approve");
  const line = "terraform_data.this to component.a.terraform_data.this\n";
  expect(await work.ok("stack migrate -dry-run node/terraform.tfstate . component.a")).toBe(`Would copy ${line}`);
  expect(await work.ok("stack migrate node/terraform.tfstate . component.a")).toBe(`Copied ${line}`);
  expect(await work.ok("apply -auto-approve")).toContain("0 added, 0 changed, 0 destroyed");
  expect(work.state("node/terraform.tfstate").resources).toHaveLength(1);
  expect(await work.run("plan -state=node/terraform.tfstate")).toMatchObject({
    code: 1,
    err: expect.stringContaining("Wrong kind of state"),
  });
});

test("init fetches a component's source, as it does a module's", async () => {
  const repository = project(MODULES);
  const git = "git -c user.name=t -c user.email=t@example.test";
  await repository.shell(`git init -q . && git add . && ${git} commit -q -m modules`).ended;
  const work = project({
    "main.tfcomponent.hcl": `component "a" { source = "git::file://${repository.directory}//node" }`,
  });
  expect((await work.run("plan")).err).toContain("not installed");
  await work.ok("init");
  expect(await work.ok("apply -auto-approve")).toContain("component.a.terraform_data.this: Creation complete");
});
