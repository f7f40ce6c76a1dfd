import { expect, test } from "vitest";
import { CauseKind } from "../../src/client/index.js";
import { all, errorsOf, Project, sharedDaemon } from "./support.js";

const daemon = sharedDaemon();

test("a plan file is explained without its directory, with a warning if a function needs that", async () => {
  const main = `locals { size = length(file("two")) }
    resource "terraform_data" "a" { count = local.size }
    resource "terraform_data" "b" {}`;
  const made = await new Project(daemon, { "main.tf": main, two: "ab" }).plan();
  const file = Buffer.concat((await all(daemon.client.exportPlan({ plan: made }))).map((piece) => piece.file));
  const explain = (address) => daemon.client.explainPlan({ plan: { ref: { case: "file", value: file } }, address });

  const { explanation, diagnostics } = await explain("terraform_data.b");
  expect([explanation.causes.map(({ kind }) => kind), diagnostics]).toEqual([
    [CauseKind.CHANGE, CauseKind.DECLARED],
    [],
  ]);
  expect((await explain("terraform_data.a[1]")).diagnostics).toMatchObject([
    { summary: "The explanation may be incomplete" },
  ]);
  expect(errorsOf(await explain("a b"))).toEqual([expect.stringMatching(/^Invalid address/)]);
});

test("a stack's plan is refused, whatever the address", async () => {
  const project = new Project(daemon, {
    "main.tfcomponent.hcl": 'component "a" { source = "./m" }',
    "m/main.tf": 'output "a" { value = 1 }',
  });
  const answer = await daemon.client.explainPlan({
    plan: await project.plan(),
    address: "component.a.terraform_data.a",
  });
  expect(errorsOf(answer)).toEqual([expect.stringMatching(/^Cannot explain a stack's plan/)]);
});
