import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  displayProvider,
  moduleInstance,
  parseModuleInstance,
  parseProviderConfig,
  parseProviderSource,
  parseResourceInstance,
  parseTarget,
  resourceInstance,
  resourceName,
} from "../../src/addresses/index.js";

describe("targets", () => {
  test.each([
    ["module.a", "module.a"],
    ['module.a["x"].module.b[0]', 'module.a["x"].module.b[0]'],
    ["data.aws_ami.base[007]", "data.aws_ami.base[7]"],
    ["resource.aws_vpc.main", "aws_vpc.main"],
    ["module.module.module.data.a.module", "module.module.module.data.a.module"],
    [' aws_vpc . main [ "a.b" ] ', 'aws_vpc.main["a.b"]'],
    ['a.é["\\u0065\\u0301\\n$${x}"]', 'a.é["é\\n$${x}"]'],
  ])("%s is %s", (text, canonical) => {
    expect(parseTarget(text)?.text).toBe(canonical);
  });

  test.each(["", "a", "a.", "a.b.", "a.b.c", "module", "module[0].a", "data.a", "a[0].b", "a.b[0][1]", "a.b[x]"])(
    "%j is malformed",
    (text) => expect(parseTarget(text)).toBeUndefined(),
  );

  test.each(["a.b[1.5]", "a.b[-1]", "a.b[*]", 'a.b["${x}"]', 'a.b["x"', "a.b c", "a.b[99999999999999999999]"])(
    "%j has no valid key",
    (text) => expect(parseTarget(text)).toBeUndefined(),
  );
});

test("a module is not a resource, nor the other way round", () => {
  expect(parseResourceInstance("module.a")).toBeUndefined();
  expect(parseModuleInstance("module.a.b.c")).toBeUndefined();
  expect(parseModuleInstance("module.a[1].module.b")?.path).toBe("module.a.module.b");
  expect(parseModuleInstance("")?.steps).toEqual([]);
});

test("every instance's text parses back to it", () => {
  const text = fc.oneof(fc.string(), fc.string({ unit: "binary" }), fc.string({ unit: fc.constantFrom(...'$%{"\\') }));
  const key = fc.oneof(
    fc.constant(undefined),
    fc.nat(),
    text.map((each) => each.normalize()),
  );
  const property = fc.property(key, key, (outer, inner) => {
    const address = resourceInstance(
      moduleInstance([{ name: "m", key: outer }]),
      resourceName("data", "a", "b"),
      inner,
    );
    expect(parseResourceInstance(address.text)).toEqual(address);
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});

describe("providers", () => {
  test.each([
    ["aws", "registry.terraform.io/hashicorp/aws"],
    ["Acme/My-Cloud", "registry.terraform.io/acme/my-cloud"],
    ["Example.com:443/a/b", "example.com/a/b"],
    ["localhost:8080/a/b", "localhost:8080/a/b"],
    ["-/aws", "registry.terraform.io/-/aws"],
    ...["", "a/", "a/b/c/d", "a/b_c", "a/b--c", "../a/b", "a/../b", "example.com/-/a", "a/terraform-provider-b"].map(
      (text) => [text, undefined],
    ),
  ])("the source %j is %s", (text, source) => {
    expect(parseProviderSource(text)).toBe(source);
  });

  test.each([
    ['module.a.provider["example.com/a/b"].west["eu"]', 'module.a.provider["example.com/a/b"].west["eu"]'],
    ["module.a.provider.aws.west", 'module.a.provider["registry.terraform.io/-/aws"].west'],
    ["provider.terraform", 'provider["terraform.io/builtin/terraform"]'],
    ...["", "provider", "provider[1]", 'module.a[0].provider["a/b"]', 'provider["a/b"].c.d'].map((text) => [
      text,
      undefined,
    ]),
  ])("the configuration %j is %s", (text, canonical) => {
    expect(parseProviderConfig(text)?.text).toBe(canonical);
  });

  test("only the default registry is left out for display", () => {
    expect(displayProvider("registry.terraform.io/hashicorp/aws")).toBe("hashicorp/aws");
    expect(displayProvider("registry.opentofu.org/hashicorp/aws")).toBe("registry.opentofu.org/hashicorp/aws");
  });
});
