import { expect, test } from "vitest";
import { object, Project } from "./project.js";

const echo = 'variable "v" {}\noutput "v" { value = var.v }';

test("a call's value is an object, a tuple or an object of objects, as it repeats", async () => {
  const project = new Project({
    "main.tf": `
      module "one" {
        source = "./m"
        v      = 1
      }
      module "counted" {
        source = "./m"
        count  = 2
        v      = count.index
      }
      module "keyed" {
        source   = "./m"
        for_each = { a = "x" }
        v        = "\${each.key}\${each.value}"
      }
      output "all" { value = [module.one, module.counted, module.keyed, module.counted["1"].v] }`,
    "m/main.tf": echo,
  });
  await project.apply();
  expect(project.outputs().all).toEqual([{ v: 1 }, [{ v: 0 }, { v: 1 }], { a: { v: "ax" } }, 1]);
});

test("two calls may feed each other, unless one waits for all of the other", async () => {
  const calls = (extra) => ({
    "main.tf": `
      module "a" {
        source = "./m"
        v      = module.b.fixed
      }
      module "b" {
        source = "./m"
        v      = module.a.fixed
        ${extra}
      }`,
    "m/main.tf": `${echo}\noutput "fixed" { value = path.module }`,
  });
  expect(await new Project(calls("")).validate()).toEqual([]);
  expect(await new Project(calls("depends_on = [module.a]")).validate()).toEqual([
    expect.stringContaining("Dependency cycle"),
  ]);
});

test("a nested module inherits the default provider, or gets the one passed to its caller", async () => {
  const project = new Project();
  await project
    .write({
      "main.tf": `${project.cloud.providerBlock('alias = "side"\nlabel = "side"')}
        module "plain" { source = "./outer" }
        module "passed" {
          source    = "./outer"
          providers = { fake = fake.side }
        }`,
      "outer/main.tf": 'module "inner" { source = "../inner" }',
      "inner/main.tf": object("a"),
    })
    .apply();
  const aliasOf = (call) => project.state.objects.get(`module.${call}.module.inner.fake_object.a`).provider.alias;
  expect([aliasOf("plain"), aliasOf("passed")]).toEqual([undefined, "side"]);
});

test("an instance that goes takes its objects with it", async () => {
  const files = (count) => ({
    "main.tf": `module "m" {\nsource = "./m"\ncount = ${count}\n}`,
    "m/main.tf": 'resource "terraform_data" "a" {}',
  });
  const project = new Project(files(2));
  await project.apply();
  expect((await project.write(files(1)).apply()).plan.changes[1].reason).toBe("delete_because_no_module");
  expect(project.stored()).toEqual(["module.m[0].terraform_data.a"]);
});

test("a mistake in many instances names a few of them", async () => {
  const { diagnostics } = await new Project({
    "main.tf": 'module "m" {\nsource = "./m"\ncount = 50\nv = "x"\n}',
    "m/main.tf": 'variable "v" {}\noutput "v" { value = var.v + 1 }',
  }).plan();
  expect(diagnostics.map(({ address }) => address)).toEqual(
    Array.from({ length: 10 }, (_, i) => `module.m[${i}].output.v`),
  );
});
