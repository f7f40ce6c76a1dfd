import { Action, collectApply, collectPlan, connect, HeldState, readJson, uploadFiles } from "furrow";

const furrow = await connect(); // Starts your daemon if it is not running.
const configuration = await uploadFiles(furrow, {
  "main.tf": `resource "terraform_data" "seed" { input = "barley" }
              output "sown" { value = terraform_data.seed.output }`,
});
const state = new HeldState(); // This program keeps the state: store state.records between runs.

const plan = await collectPlan(furrow.plan({ configuration, state }));
if (!plan.succeeded) throw new Error(plan.diagnostics.map((problem) => problem.rendered).join("\n"));
for (const change of plan.changes) console.log(Action[change.action], change.address.text);

const applied = await collectApply(furrow.apply({ configuration, state, plan, values: { json: true } }), { state });
console.log(applied.succeeded ? readJson(state.outputs().get("sown").value) : applied.diagnostics);
await furrow.close();
