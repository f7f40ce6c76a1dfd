import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { PlanDelivery } from "../../src/client/index.js";
import { errorsOf } from "../server/support.js";
import { RemoteDaemon } from "../support/remote.js";
import { scratchDirectory } from "../support/scratch-directory.js";
import { confinedDaemon, NEW_STATE, serveConfined, Upload } from "./support.js";

const daemon = confinedDaemon();
const REFUSAL = `may not run commands. The daemon's "allow-provisioners" setting`;

function touching() {
  const mark = join(scratchDirectory(), "mark");
  const provisioner = (more = "") => `provisioner "local-exec" {\n command = "touch ${mark}"\n ${more}\n}`;
  return { ran: () => existsSync(mark), provisioner, main: `resource "terraform_data" "a" {\n${provisioner()}\n}\n` };
}

it("refuses provisioners at validation and planning, wherever they are", async () => {
  const { main, provisioner } = touching();
  for (const files of [
    { "main.tf": main },
    { "main.tf": 'module "m" { source = "./m" }', "m/main.tf": main },
    { "main.tf": `removed {\n from = terraform_data.a\n ${provisioner("when = destroy")}\n}` },
    { "main.tfcomponent.hcl": 'component "c" { source = "./m" }', "m/main.tf": main },
  ]) {
    const upload = await Upload.of(daemon, files);
    expect(await upload.validate()).toContain(REFUSAL);
    expect(await upload.planErrors()).toContain(REFUSAL);
  }
});

it("does not run those of a plan that was made elsewhere", async () => {
  const { main, ran } = touching();
  const plan = await (await Upload.of(daemon, { "main.tf": main }, { caller: null })).plan({
    delivery: PlanDelivery.RAW,
  });
  expect(errorsOf(plan)).toEqual([]);
  const result = await (await Upload.of(daemon, { "main.tf": "" })).apply(plan, { state: NEW_STATE });
  expect(errorsOf(result).join()).toContain(REFUSAL);
  expect(result.summary.counts.added).toBe(0);
  expect(errorsOf(result).join()).toMatch(/^Provisioners are off/);
  expect(ran()).toBe(false);
});

it("runs them once the operator allows it", async () => {
  const own = await serveConfined(new RemoteDaemon(), { settings: { allow_provisioners: true } });
  onTestFinished(() => own.close());
  const { main, ran } = touching();
  await (await Upload.of(own, { "main.tf": main })).converge();
  expect(ran()).toBe(true);
});
