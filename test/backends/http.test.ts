import { expect, test } from "vitest";
import { APPLY, backendBlock, holding, killedApply } from "../support/backends.js";
import { eventually, withDaemon } from "../support/command.js";
import { PASSWORD, StateServer } from "../support/state-server.js";

const { project: newProject, daemon } = withDaemon();
const FOREIGN_LOCK = JSON.stringify({ ID: "theirs", Who: "ci@runner", Created: "2026-01-01T00:00:00Z" });

async function initialised() {
  const server = await StateServer.start();
  const project = newProject({ "backend.tf": backendBlock("http", server.settings()), "main.tf": holding("one") });
  project.env.TF_HTTP_PASSWORD = PASSWORD;
  await project.ok("init");
  return { server, project };
}

test("keeps the state on the server, past failures that pass, and nowhere else", async () => {
  const { server, project } = await initialised();
  server.failures.push(503, 429);
  await project.ok(APPLY);
  expect(server.state().outputs.o.value).toBe("one");
  expect(server.locks.size).toBe(0);
  expect(project.has("terraform.tfstate")).toBe(false);

  server.failures.push(500, 500, 500);
  expect((await project.run("plan")).err).toMatch(/Cannot read the state[\s\S]*500/);
  expect((await project.run("plan -state=other")).err).toMatch(/Cannot use a state file/);
  expect((await project.run("workspace new blue")).err).toMatch(/has no workspaces/);
});

test("shows no credential when it is refused", async () => {
  const { project } = await initialised();
  const { code, out, err } = await project.run(APPLY, { env: { TF_HTTP_PASSWORD: "wrong-horse" } });
  expect([code, err]).toEqual([1, expect.stringContaining("401")]);
  expect(out + err + daemon().logText).not.toContain("horse");
});

test("breaks another's lock only when it is told its ID", async () => {
  const { server, project } = await initialised();
  server.locks.set("/state", FOREIGN_LOCK);
  expect((await project.run(APPLY)).err).toMatch(/ci@runner[\s\S]*force-unlock\s+theirs/);
  expect((await project.run("force-unlock -force mine")).err).toMatch(/another\s+ID/);
  expect((await project.run("force-unlock theirs", { input: "no\n" })).code).toBe(1);
  expect(server.locks.get("/state")).toBe(FOREIGN_LOCK);
  await project.ok("force-unlock theirs", { input: "yes\n" });
  expect((await project.run("force-unlock -force theirs")).err).toMatch(/not\s+locked/);
  expect(server.locks.size).toBe(0);
});

test("releases the lock of a command that dies at its prompt", async () => {
  const { server, project } = await initialised();
  const waiting = project.start("apply");
  await waiting.shows("Enter a value");
  await project.ok("plan");
  expect((await project.run(APPLY)).err).toMatch(/The state is locked/);
  expect(server.locks.size).toBe(1);
  waiting.child.kill("SIGKILL");
  await eventually(() => expect(server.locks.size).toBe(0));
});

test("recovers what a dead daemon had done, once the lock is its own or nobody's", async () => {
  const server = await StateServer.start();
  const files = { "backend.tf": backendBlock("http", server.settings()) };
  const project = await killedApply(files, { TF_HTTP_PASSWORD: PASSWORD });
  const abandoned = server.locks.get("/state");
  expect(abandoned).toContain("Furrow");

  server.locks.set("/state", FOREIGN_LOCK);
  await project.ok("plan");
  expect(server.locks.get("/state")).toBe(FOREIGN_LOCK);

  server.locks.set("/state", abandoned);
  expect(await project.ok("state list")).toContain("terraform_data.a");
  expect(server.state().resources[0].name).toBe("a");
  expect(server.locks.size).toBe(0);
});

test("is read by terraform_remote_state", async () => {
  const { server, project } = await initialised();
  await project.ok(APPLY);
  const reader = newProject({
    "main.tf": `data "terraform_remote_state" "r" {
      backend = "http"
      config  = ${JSON.stringify({ ...server.settings(), password: PASSWORD })}
    }
    output "seen" { value = data.terraform_remote_state.r.outputs.o }`,
  });
  expect(await reader.ok("plan")).toMatch(/seen = "one"/);
  server.states.clear();
  expect((await reader.run("plan")).err).toMatch(/There is no state at/);
});
