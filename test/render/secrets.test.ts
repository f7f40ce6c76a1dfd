import fc from "fast-check";
import { expect, test } from "vitest";
import { renderPlan, renderPlanMarkdown, renderState } from "../../src/render/index.js";
import { DYNAMIC, STRING } from "../../src/values/index.js";
import { Project } from "../engine/project.js";
import { shop } from "./plans.js";

const login = { attributes: { user: { type: STRING }, password: { type: STRING, sensitive: true } } };
const { diff } = shop({
  attributes: { any: { type: DYNAMIC } },
  blocks: { list: { nesting: "list", block: login }, set: { nesting: "set", block: login } },
});

test("a sensitive part shows only that it changes, and a change of marking is explained", () => {
  const before = `{ any = { changed = sensitive("a"), covered = "a", gone = sensitive("a"), bared = sensitive("a") } }`;
  const after = `{ any = { changed = sensitive("b"), covered = sensitive("a"), bared = "b" } }`;
  expect(diff(before, after)).toMatchInlineSnapshot(`
    "
      ~ any = {
          # Warning: this attribute value will no longer be marked as sensitive
          # after applying this change.
          ~ bared   = (sensitive value)
          ~ changed = (sensitive value)
          # Warning: this attribute value will be marked as sensitive and will not
          # display in UI output after applying this change. The value is unchanged.
          ~ covered = (sensitive value)
          - gone    = (sensitive value)
        }
    "
  `);
});

test("a secret in a set of blocks hides each block whole", () => {
  const object = (password) =>
    `{ list = [{ user = "u", password = "${password}" }], set = [{ user = "u", password = "${password}" }] }`;
  expect(diff(object("a"), object("b"))).toMatchInlineSnapshot(`
    "
      ~ list {
          ~ password = (sensitive value)
            # (1 unchanged attribute hidden)
        }
      - set {
          # At least one attribute in this block is (or was) sensitive,
          # so its contents will not be displayed.
        }
      + set {
          # At least one attribute in this block is (or was) sensitive,
          # so its contents will not be displayed.
        }
    "
  `);
});

test("no marked text is shown, wherever it stands and whatever it turns into", () => {
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(
        "1",
        "null",
        `"plain"`,
        `sensitive("hush")`,
        `sensitive("[\\"hush\\"]")`,
        "sensitive({ hush = 1 })",
      ),
      fc.array(tie("expression"), { maxLength: 3 }).map((items) => `[${items}]`),
      fc.tuple(tie("expression"), tie("expression")).map(([id, b]) => `{ id = ${id}, b = ${b} }`),
    ),
  }));
  const property = fc.property(expression, fc.oneof(expression, fc.constant("dynamic")), (before, after) => {
    expect(diff(`{ any = [${before}] }`, `{ any = [${after}] }`, { importing: { id: "i" } })).not.toContain("hush");
  });
  fc.assert(property, { seed: 11, numRuns: 300 });
});

test("terraform_data's output is hidden wherever its input is sensitive", async () => {
  const data = (n) => `
    resource "terraform_data" "part" { input = { user = "u", key = sensitive("hush${n}") } }
    resource "terraform_data" "whole" { input = sensitive("hush${n}") }`;
  const project = new Project(data(1));
  const created = await project.apply();
  expect(renderPlan(created.plan, { color: false })).toContain("+ output = (known after apply)");

  const state = renderState(project.state, created.plan.schemas, { color: false });
  expect(state).toContain(`output = {\n        key  = (sensitive value)\n        user = "u"`);
  const updated = (await project.write(data(2)).plan()).plan;
  expect(renderPlan(updated, { color: false })).toContain("\n      ~ output = (sensitive value)\n");
  const destroyed = (await project.plan({ mode: "destroy" })).plan;
  const texts = [
    state,
    renderPlanMarkdown(updated),
    renderPlan(updated, { color: false }),
    renderPlan(destroyed, { color: false }),
  ];
  for (const text of texts) expect(text).not.toContain("hush");
});
