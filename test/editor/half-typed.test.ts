import { expect, test } from "vitest";
import { Project, sharedDaemon } from "../server/support.js";
import { Editing } from "./support.js";

const daemon = sharedDaemon();

const TEXT = `variable "v" {
  type    = map(string)
  default = { a = "😀" }
}
module "m" {
  source   = "./m"
  for_each = var.v
  size     = each.value
}
resource "fake_shape" "s" {
  count = 2
  name  = "\${module.m["a"].id}-\${count.index}"
  dynamic "list" {
    for_each = [for k, v in var.v : upper(k)]
    content { label = list.value }
  }
  lifecycle { replace_triggered_by = [absent_thing.t] }
}
resource "absent_thing" "t" { depends_on = [module.m] }
import {
  to = absent_thing.t
  id = var.v.a
}
check "c" {
  data "fake_object" "d" { name = fake_shape.s[0].name }
}
`;
const STRIDE = 37;

test("every call answers at any point of typing a file, or of mending its middle", async () => {
  const project = await Project.withProvider(daemon, "");
  project.write({ "m/main.tf": 'variable "size" {}\noutput "id" { value = var.size }' });
  const editing = await Editing.of(project);
  const { client } = editing;
  for (let at = 0; at < TEXT.length; at += STRIDE) {
    for (const rest of ["", TEXT.slice(at + 4)]) {
      const request = await editing.type(`${TEXT.slice(0, at)}‸${rest}`);
      await client.validate({ ...request, whileEditing: true });
      await client.describe(request);
      await client.rename({ ...request, newName: "other" });
      await client.listValueHints({ ...request, filename: "main.tf" });
      const { range } = await client.complete(request);
      expect(range.start.line).toBe(request.cursor.line);
      expect(range.start.utf16Offset).toBeLessThanOrEqual(request.cursor.utf16Offset);
      expect(range.end.utf16Offset).toBeGreaterThanOrEqual(request.cursor.utf16Offset);
    }
  }
});
