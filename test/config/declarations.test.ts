import { describe, expect, test } from "vitest";
import { providerRequirements } from "../../src/config/index.js";
import { textAt } from "../../src/diagnostics/index.js";
import { encodeJson } from "../../src/values/index.js";
import { configurationOf } from "../support/configuration.js";

const moduleOf = (files) => configurationOf(files).module;
const written = (body) => [...body.justAttributes([]).values()].map(({ range }) => textAt(range));
const json = (value) => encodeJson(value, value.type);

const NATIVE = `
  terraform {
    required_providers {
      cloud = { source = "Acme/Cloud", version = "~> 1.0", configuration_aliases = [cloud.given] }
    }
    backend "s3" {}
  }
  provider "cloud" {
    alias    = "region"
    for_each = var.v
  }
  variable "v" {
    type     = object({ n = optional(number, 2) })
    default  = {}
    nullable = false
  }
  output "o" {
    value      = 1
    type       = number
    depends_on = [cloud_disk.d]
  }
  resource "cloud_disk" "d" {
    for_each = var.v
    provider = cloud.region[each.key]
    size     = 1
    lifecycle {
      create_before_destroy = true
      destroy               = false
      ignore_changes        = [tags["a"]]
      replace_triggered_by  = [other_thing.t[each.key].id]
    }
    connection { host = self.host }
    provisioner "local-exec" { when = destroy }
  }
  check "up" {
    data "other_page" "p" {}
    assert {
      condition     = data.other_page.p.ok
      error_message = "Down."
    }
  }
  moved {
    from = module.a[0]
    to   = module.b["x"]
  }
  removed {
    from = module.a.cloud_disk.old
    lifecycle { destroy = false }
  }
  import {
    for_each = var.v
    to       = module.b["x"].third_disk.d[each.key]
    id       = each.value
  }`;

const JSON_FORM = JSON.stringify({
  terraform: {
    required_providers: { cloud: { source: "Acme/Cloud", version: "~> 1.0", configuration_aliases: ["cloud.given"] } },
    backend: { s3: {} },
  },
  provider: { cloud: [{ alias: "region", for_each: "${var.v}" }] },
  variable: { v: { type: "object({ n = optional(number, 2) })", default: {}, nullable: false } },
  output: { o: { value: 1, type: "number", depends_on: ["cloud_disk.d"] } },
  resource: {
    cloud_disk: {
      d: {
        "//": { metadata: { path: "stack/d" } },
        for_each: "${var.v}",
        provider: "cloud.region[each.key]",
        size: 1,
        lifecycle: {
          create_before_destroy: true,
          destroy: false,
          ignore_changes: ['tags["a"]'],
          replace_triggered_by: ["other_thing.t[each.key].id"],
        },
        connection: { host: "${self.host}" },
        provisioner: [{ "local-exec": { when: "destroy" } }],
      },
    },
  },
  check: {
    up: { data: { other_page: { p: {} } }, assert: { condition: "${data.other_page.p.ok}", error_message: "Down." } },
  },
  moved: [{ from: "module.a[0]", to: 'module.b["x"]' }],
  removed: [{ from: "module.a.cloud_disk.old", lifecycle: { destroy: false } }],
  import: [{ for_each: "${var.v}", to: 'module.b["x"].third_disk.d[each.key]', id: "${each.value}" }],
});

test.each([
  ["main.tf", NATIVE],
  ["main.tf.json", JSON_FORM],
])("every kind of block is read from %s", (name, text) => {
  const configuration = configurationOf({ [name]: text });
  const { module } = configuration;
  expect(module).toMatchObject({
    backend: { type: "s3" },
    moved: [{ from: { text: "module.a[0]" }, to: { text: 'module.b["x"]' } }],
    removed: [{ from: { text: "module.a.cloud_disk.old" }, destroy: false }],
    imports: [
      { to: { modules: [{ name: "b", key: { kind: "literal" } }], key: { root: "each" } }, by: { kind: "id" } },
    ],
  });
  expect(module.resources.get("cloud_disk.d")).toMatchObject({
    provider: { text: "cloud.region", key: { root: "each" } },
    providerSource: "registry.terraform.io/acme/cloud",
    repetition: { kind: "for_each" },
    lifecycle: {
      createBeforeDestroy: true,
      destroy: false,
      ignoreChanges: [[{ name: "tags" }, { key: { value: "a" } }]],
      replaceTriggeredBy: [{ resource: { text: "other_thing.t" }, steps: [{ kind: "computed" }, { name: "id" }] }],
    },
    provisioners: [{ type: "local-exec", when: "destroy", onFailure: "fail", connections: [expect.anything()] }],
  });
  expect([...module.resources.get("cloud_disk.d").body.justAttributes([]).keys()]).toEqual(["size"]);
  expect(module.resources.get("data.other_page.p").check).toBe("up");
  expect(module.checks.get("up")).toMatchObject({ data: { text: "data.other_page.p" }, assertions: [{}] });
  expect(module.providers.get("cloud.region")).toMatchObject({ empty: false, forEach: {} });
  expect(module.requiredProviders.get("cloud").configurationAliases).toEqual(["given"]);
  expect(module.outputs.get("o")).toMatchObject({ constraint: { type: { kind: "number" } }, dependsOn: [{}] });
  expect([json(module.variables.get("v").default), module.variables.get("v").nullable]).toEqual(['{"n":2}', false]);
  expect([...providerRequirements(configuration)]).toEqual([
    ["registry.terraform.io/acme/cloud", ["~> 1.0"]],
    ["registry.terraform.io/hashicorp/other", []],
  ]);
});

test("a _ block passes on names that would be meta-arguments", () => {
  const resource = moduleOf('resource "a_b" "c" {\ncount = 1\nx = 2\n_ { count = 3 }\n}').resources.get("a_b.c");
  expect([textAt(resource.repetition.expression.range), written(resource.body)]).toEqual(["1", ["x = 2", "count = 3"]]);
});

describe("override files", () => {
  test("replace single arguments, in name order and after all other files", () => {
    const resource = moduleOf({
      "z.tf": 'resource "a_b" "c" {\nx = 0\ny = 0\nz = 0\n}',
      "a_override.tf": 'resource "a_b" "c" {\nx = 1\ny = 1\n}',
      "override.tf": 'resource "a_b" "c" { y = 2 }',
    }).resources.get("a_b.c");
    expect([written(resource.body), resource.range.file.name]).toEqual([["x = 1", "y = 2", "z = 0"], "z.tf"]);
  });

  test("replace all blocks of a type, dynamic ones too, and can supply what is required", () => {
    const { body } = moduleOf({
      "main.tf": 'resource "a_b" "c" {\nrule {}\ndynamic "rule" {}\ndynamic "tag" {}\n}',
      "override.tf": 'resource "a_b" "c" {\nx = 1\nrule {}\n}',
    }).resources.get("a_b.c");
    const diagnostics = [];
    const attributes = ["x", "y"].map((name) => ({ name, required: true }));
    const { blocks } = body.content(
      { attributes, blocks: [{ type: "rule" }, { type: "dynamic", labels: ["t"] }] },
      diagnostics,
    );
    expect(blocks.map(({ type, range }) => `${type} ${range.file.name}`)).toEqual([
      "dynamic main.tf",
      "rule override.tf",
    ]);
    expect(diagnostics).toMatchObject([{ detail: expect.stringContaining('"y"') }]);
  });

  test("merge lifecycle by argument, and leave alone what Terraform does", () => {
    const resource = moduleOf({
      "main.tf":
        'resource "a_b" "c" {\ncount = 1\nlifecycle {\ncreate_before_destroy = true\nignore_changes = [x]\n}\n}',
      "override.tf": `resource "a_b" "c" {
        for_each = {}
        lifecycle {
          prevent_destroy      = true
          ignore_changes       = []
          replace_triggered_by = [a_b.d]
        }
      }`,
    }).resources.get("a_b.c");
    expect(resource).toMatchObject({
      repetition: { kind: "count" },
      lifecycle: { createBeforeDestroy: true, preventDestroy: {}, ignoreChanges: [[{}]], replaceTriggeredBy: [] },
    });
  });

  test("convert a variable's default to its type, whichever of the two is new", () => {
    const { variables } = moduleOf({
      "main.tf": 'variable "a" { default = "80" }\nvariable "b" { type = set(string) }',
      "override.tf": 'variable "a" { type = number }\nvariable "b" { default = ["c", 2, "c"] }',
    });
    expect([...variables.values()].map((variable) => json(variable.default))).toEqual(["80", '["2","c"]']);
  });

  test("replace the backend, and provider requirements one by one", () => {
    const settings = (backend, entries) => `terraform {\n${backend} {}\nrequired_providers {\n${entries}\n}\n}`;
    const configuration = configurationOf({
      "main.tf": settings("cloud", 'a = "1.0"\nb = { source = "x/b" }'),
      "override.tf": settings('backend "local"', 'b = "2.0"'),
    });
    expect(configuration.module.backend.type).toBe("local");
    expect([...providerRequirements(configuration)]).toEqual([
      ["registry.terraform.io/hashicorp/a", ["1.0"]],
      ["registry.terraform.io/hashicorp/b", ["2.0"]],
    ]);
  });
});
