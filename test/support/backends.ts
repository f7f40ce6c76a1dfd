import { expect, onTestFinished } from "vitest";
import { eventually, Project } from "./command.js";
import { TestDaemon } from "./daemon.js";

export const APPLY = "apply -auto-approve";

export function backendBlock(type, settings) {
  const lines = Object.entries(settings).map(([name, value]) => `    ${name} = ${JSON.stringify(value)}\n`);
  return `terraform {\n  backend "${type}" {\n${lines.join("")}  }\n}\n`;
}

export const holding = (input) =>
  `resource "terraform_data" "a" { input = "${input}" }\noutput "o" { value = terraform_data.a.output }\n`;

/** Kills a daemon during an apply whose first result is in the journal alone. The project then uses its successor. */
export async function killedApply(files, env) {
  const daemon = await TestDaemon.start();
  onTestFinished(() => daemon.close());
  const stuck = `resource "terraform_data" "stuck" {
    input = terraform_data.a.id
    provisioner "local-exec" { command = "touch started; sleep 60" }
  }`;
  const project = new Project(
    { ...files, "main.tf": holding("saved"), "stuck.tf": stuck },
    { ...env, FURROW_ADDR: daemon.address },
  );
  await project.ok("init");
  const { child } = project.start(APPLY);
  await eventually(() => expect(project.has("started")).toBe(true));
  await daemon.kill();
  child.kill("SIGKILL");
  await daemon.launch();
  project.write({ "stuck.tf": "" });
  return project;
}
