import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { Started, withDaemon } from "../support/command.js";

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
