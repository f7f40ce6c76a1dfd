import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { Authority } from "../support/certificates.js";
import { Started, withDaemon } from "../support/command.js";
import { ownRemoteDaemon, tokenOf } from "../support/remote.js";

/** A Python that has grpcio and protobuf, with protoc and its gRPC plugin on the PATH. `.ci/run` sets it. */
const python = process.env.FURROW_TEST_PYTHON;
const example = (name) => fileURLToPath(new URL(`../../examples/python/${name}`, import.meta.url));
const { project, daemon } = withDaemon();

test.skipIf(!python)("a generated Python client applies, and reads values as JSON", async () => {
  const work = project({
    "main.tf": `
      resource "terraform_data" "a" { input = { crops = ["rye", sensitive("hush")], none = null } }
      output "exact" { value = [12345678901234567890123, 0.1] }
      output "secret" {
        value     = "hush"
        sensitive = true
      }
    `,
  });
  execFileSync(example("generate.sh"), [`${work.directory}/generated`]);
  const options = { cwd: work.directory, env: { ...work.env, PYTHONPATH: "generated" } };
  const apply = () => new Started(python, [example("apply.py"), daemon().address, "."], options).ended;

  const { code, out, err } = await apply();
  expect([code, err]).toEqual([0, ""]);
  expect(out.split("\n")).toEqual([
    "ACTION_CREATE terraform_data.a {'id': '(unknown)', 'input': {'crops': ['rye', '(sensitive)'], 'none': None}, " +
      "'output': '(unknown)', 'triggers_replace': None}",
    "exact = [12345678901234567890123, Decimal('0.1')]",
    "secret = (sensitive)",
    "",
  ]);
  expect(work.state().resources).toMatchObject([{ name: "a" }]);

  work.write({ "main.tf": 'output "o" { value = var.nope }' });
  expect(await apply()).toMatchObject({ code: 1, err: expect.stringMatching(/nope.*RUN_STATUS_FAILED/s) });
});

test.skipIf(!python)("it reaches a remote daemon with TLS and a token", async () => {
  const callers = { ada: { role: "apply", workspaces: ["w"] } };
  const remote = await ownRemoteDaemon({ authority: await Authority.create(), callers });
  await remote.client.createWorkspace({ name: "w" });
  const work = project({ "main.tf": 'output "o" { value = 1 + 1 }' });
  execFileSync(example("generate.sh"), [`${work.directory}/generated`]);
  const access = { FURROW_TOKEN: tokenOf("ada"), FURROW_TLS_CA: `${remote.home}/ca.pem`, FURROW_WORKSPACE: "w" };
  const options = { cwd: work.directory, env: { ...work.env, ...access, PYTHONPATH: "generated" } };
  const args = [example("apply.py"), `https://${remote.port}`, "."];
  expect(await new Started(python, args, options).ended).toEqual({ code: 0, out: "o = 2\n", err: "" });
});
