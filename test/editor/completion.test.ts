import { expect, test } from "vitest";
import { Project, sharedDaemon } from "../server/support.js";
import { Editing } from "./support.js";

const daemon = sharedDaemon();

const FILES = {
  "rest.tf": `variable "net" { type = object({ cidr = string, zones = list(string) }) }
locals { sizes = { small = 1, large = 2 } }
resource "fake_shape" "many" {
  count = 2
  name  = "a"
}
data "fake_object" "d" { name = "d" }`,
  "m/main.tf": 'variable "size" {}\noutput "id" { value = 1 }',
};
const IN = 'resource "fake_object" "a" {\n';
const SHAPE = 'resource "fake_shape" "s" {\n';

test("candidates fit the place, in text that does not parse", async () => {
  const project = await Project.withProvider(daemon, "");
  project.write(FILES);
  const editing = await Editing.of(project);
  const exactly = {
    'data "‸': ["fake_object", "terraform_remote_state"],
    [`${IN}  name = var.‸`]: ["net"],
    [`${IN}  name = "😀\${var.net.z‸}"\n}`]: ["cidr", "zones"],
    [`${IN}  name = upper(local.sizes.‸\n}`]: ["large", "small"],
    [`${IN}  name = data.fake_object.d.‸\n}`]: ["id", "name", "value"],
    [`${IN}  name = fake_shape.many[count.index].list[*].‸\n}`]: ["hidden", "label", "serial"],
    [`${IN}  for_each = { a = { x = 1 } }\n  name = each.value.‸\n}`]: ["x"],
    [`${SHAPE}  list {\n    hidden = ""\n    ‸\n  }\n}`]: ["label"],
    [`${SHAPE}  dynamic "list" {\n    content {\n      ‸`]: ["hidden", "label"],
    [`${SHAPE}  dynamic "‸`]: ["group", "list", "map", "set", "single"],
    'module "m" { source = "./m" }\nlocals {\n  a = module.m.‸\n}': ["id"],
    [`locals {\n  a = [(\n${IN}  name = path.‸`]: ["cwd", "module", "root"],
    [`${IN}  name = "var.‸"\n}`]: [],
    [`${IN}  # na‸\n}`]: [],
    [`${IN}  /* na‸ */\n}`]: [],
    [`${IN}  name = <<E\nvar.‸\nE\n}`]: [],
  };
  for (const [text, labels] of Object.entries(exactly)) expect(await editing.labels(text), text).toEqual(labels);

  const among = [
    ["res‸", ["resource", "variable"], "count"],
    [`${IN}  na‸\n}`, ["name", "count", "lifecycle"], "id"],
    ['module "m" {\n  source = "./m"\n  ‸\n}', ["size", "for_each"], "source"],
    [`${IN}  count = 1\n  name = [for z in []: ‸\n}`, ["z", "count", "var", "upper", "provider::fake::join"], "each"],
  ];
  for (const [text, present, absent] of among) {
    const labels = await editing.labels(text);
    expect(labels, text).toEqual(expect.arrayContaining(present));
    expect(labels, text).not.toContain(absent);
  }
  expect(await editing.labels("n‸", "terraform.tfvars")).toEqual(["net"]);
});

test("the range is the whole name that is being typed", async () => {
  const editing = await Editing.open(daemon);
  const { range } = await editing.client.complete(await editing.type('locals {\r\n  a = ["😀", provider::f‸ak'));
  expect(range).toMatchObject({ start: { line: 2, utf16Offset: 13 }, end: { line: 2, utf16Offset: 26 } });
});
