import { stripVTControlCharacters } from "node:util";
import { describe, expect, test } from "vitest";
import { countChanges, renderPlan, renderPlanMarkdown } from "../../src/render/index.js";
import { NUMBER, STRING } from "../../src/values/index.js";
import { evaluated } from "../support/expressions.js";
import { path, shop } from "./plans.js";

const { change, plan } = shop({ attributes: { size: { type: NUMBER }, text: { type: STRING } } });
const textOf = (fields) => renderPlan(plan(fields), { color: false });
const [ONE, TWO] = ["{ size = 1 }", "{ size = 2 }"];
const output = (name, action, before, after, sensitive = false) => ({
  name,
  action,
  before: evaluated(before),
  after: evaluated(after),
  sensitive,
});

const mixed = {
  changes: [
    change("null", ONE, { address: "data.shop_item.read", action: "read", reason: "read_because_config_unknown" }),
    change(ONE, "null", { address: "data.shop_item.stale" }),
    change("null", ONE, { address: "shop_item.new" }),
    change(ONE, ONE, { address: "shop_item.same", action: "no-op" }),
    change(ONE, TWO, { address: "shop_item.swapped", action: "create-then-delete", replacePaths: [path("size")] }),
    change(ONE, "null", { address: "shop_item.left", action: "forget" }),
    change(ONE, TWO, { address: "shop_item.found", importing: { id: "i-1" } }),
  ],
  outputs: [
    output("key", "update", `"a"`, `"b"`, true),
    output("longest_name", "no-op", "1", "1"),
    output("url", "create", "null", "dynamic"),
  ],
};

test("a plan lists its changes, their totals and its outputs", () => {
  expect(textOf(mixed)).toMatchInlineSnapshot(`
    "Planned changes (+ create, ~ update, +/- create then destroy, . forget, <= read):

      # data.shop_item.read will be read during apply
      # (config refers to values not yet known)
     <= data "shop_item" "read" {
          + size = 1
        }

      # shop_item.new will be created
      + resource "shop_item" "new" {
          + size = 1
        }

      # shop_item.swapped must be replaced
    +/- resource "shop_item" "swapped" {
          ~ size = 1 -> 2 # forces replacement
        }

     # shop_item.left will no longer be managed by Terraform, but will not be destroyed
     # (destroy = false is set in the configuration)
     . resource "shop_item" "left" {
            # (1 unchanged attribute hidden)
        }

      # shop_item.found will be updated in-place
      # (imported from "i-1")
      ~ resource "shop_item" "found" {
          ~ size = 1 -> 2
        }

    Plan: 1 to import, 2 to add, 1 to change, 1 to destroy.

    Changes to Outputs:
      ~ key          = (sensitive value)
      + url          = (known after apply)
    "
  `);
  expect(countChanges(mixed)).toEqual({ add: 2, change: 1, remove: 1, import: 1, forget: 1 });
});

test("colour adds nothing but escape codes", () => {
  const colored = renderPlan(plan(mixed), { color: true });
  expect(colored).toContain("\u001b[32m+\u001b[0m size = 1");
  expect(stripVTControlCharacters(colored)).toBe(textOf(mixed));
});

const replace = "delete-then-create";
test.each([
  [{ action: replace, reason: "replace_because_tainted" }, "shop_item.a is tainted, so must be replaced"],
  [{ action: replace, reason: "replace_by_request" }, "shop_item.a will be replaced, as requested"],
  [{ action: "no-op", from: "shop_item.old" }, "shop_item.old has moved to shop_item.a"],
  [{ from: "shop_item.old" }, "shop_item.a will be updated in-place|(moved from shop_item.old)"],
  [
    { action: "no-op", importing: { id: "i" }, generatedConfig: "" },
    "shop_item.a will be imported|(config will be generated)",
  ],
  [
    { action: replace, importing: { id: "i\n" } },
    `shop_item.a must be replaced|(imported from "i\\n")|Warning: this will destroy the imported resource`,
  ],
  [
    { action: "delete", deposedKey: "0000000a" },
    "shop_item.a (deposed object 0000000a) will be destroyed|(left over from a partially-failed replacement of this instance)",
  ],
  [
    { action: "delete", address: "module.m[0].shop_item.a", reason: "delete_because_no_module" },
    "module.m[0].shop_item.a will be destroyed|(because module.m[0] is not in configuration)",
  ],
  [
    { action: "delete", address: `shop_item.a["k"]`, reason: "delete_because_wrong_repetition" },
    `shop_item.a["k"] will be destroyed|(because resource does not use for_each)`,
  ],
  [
    { action: "delete", address: `shop_item.a["k"]`, reason: "delete_because_each_key" },
    `shop_item.a["k"] will be destroyed|(because key ["k"] is not in for_each map)`,
  ],
])("the caption of %j", (fields, expected) => {
  const captions = textOf({ changes: [change(ONE, ONE, fields)] }).match(/(?<=^ {2}# ).*/gm);
  expect(captions.join("|")).toBe(expected);
});

describe("drift", () => {
  const drift = [
    change(`{ size = 1, text = "a" }`, `{ size = 2, text = "b" }`, { address: "shop_item.used" }),
    change(ONE, "null", { address: "shop_item.unused" }),
  ];
  const relevantAttributes = [{ resource: "shop_item.used", path: path("size") }];

  test("is shown only where it feeds a change", () => {
    expect(textOf({ drift, relevantAttributes, outputs: [output("size", "update", "1", "2")] })).toMatchInlineSnapshot(`
      "Changed outside since the last apply:

        # shop_item.used has changed
        ~ resource "shop_item" "used" {
            ~ size = 1 -> 2
              # (1 unchanged attribute hidden)
          }

      Changes to Outputs:
        ~ size = 1 -> 2

      Only the state changes. Applying this plan touches no remote object.
      "
    `);
    expect(textOf({ drift, relevantAttributes })).toMatch(/^No changes\./);
  });

  test("is shown whole in a refresh-only plan", () => {
    const text = textOf({ mode: "refresh-only", drift });
    expect(text).toContain(`~ text = "a" -> "b"`);
    expect(text).toContain("# shop_item.unused has been deleted");
  });
});

test("a plan that failed or deferred something never says that there are no changes", () => {
  expect(textOf({ errored: true })).toMatch(/^Planning failed\./);
  expect(
    textOf({ deferred: [{ reason: "instance_count_unknown", change: change("null", ONE) }] }),
  ).toMatchInlineSnapshot(`
    "Deferred to a later plan:

      # shop_item.a was deferred
      # (because its count or for_each is not known yet)
      + resource "shop_item" "a" {
          + size = 1
        }

    1 change deferred. Plan again once what they wait for is known.
    "
  `);
});

describe("Markdown", () => {
  test("puts each symbol where diff highlighting looks, and leaves users' dashes alone", () => {
    const changes = [
      change(String.raw`{ size = 1, text = "a:\n  - b" }`, String.raw`{ size = 2, text = "a:\n  - b\nc:" }`),
    ];
    expect(renderPlanMarkdown(plan({ changes }))).toMatchInlineSnapshot(`
      "**Plan:** 0 to add, 1 to change, 0 to destroy.

      <details><summary>Planned changes (1)</summary>

      \`\`\`diff
        # shop_item.a will be updated in-place
      !   resource "shop_item" "a" {
      !       size = 1 -> 2
      !       text = <<-EOT
                  a:
                    - b
      +           c:
              EOT
          }
      \`\`\`

      </details>
      "
    `);
  });

  test("keeps users' text inside a fence that it cannot close", () => {
    const hostile = "`````\\n</details>\\r```\\n# @everyone";
    const markdown = renderPlanMarkdown(
      plan({ changes: [change("null", `{ text = "${hostile}" }`, { address: `shop_item.a["${hostile}"]` })] }),
    );
    const [before, inside, after] = markdown.split(/^`{6}(?:diff)?$/m);
    expect(inside).toContain("@everyone");
    expect(inside).not.toMatch(/`{6}|\r/);
    expect(before + after).not.toMatch(/`|everyone/);
  });

  test("leaves entries out to keep within a limit, and says how many", () => {
    const changes = Array.from({ length: 50 }, (_, i) => change("null", ONE, { address: `shop_item.a[${i}]` }));
    for (let maxLength = 150; maxLength < 1500; maxLength += 31) {
      const markdown = renderPlanMarkdown(plan({ changes }), { maxLength });
      expect(markdown.length).toBeLessThanOrEqual(maxLength);
      expect(markdown).toContain("50 to add");
      expect(markdown).toContain(`${50 - (markdown.match(/will be created/g)?.length ?? 0)} of 50 entries`);
    }
  });
});
