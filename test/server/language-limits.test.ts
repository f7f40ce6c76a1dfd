import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { PlanMode } from "../../src/client/index.js";
import { Editing } from "../editor/support.js";
import { MIRROR_CONFIG, NO_NETWORK, SOURCE, tar, zip, zipPath } from "../install/harness.js";
import { TestRegistry } from "../install/test-registry.js";
import { TestDaemon } from "../support/daemon.js";
import { all, errorsOf, Project, sharedDaemon } from "./support.js";

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const nested = (depth, open, core, close) => open.repeat(depth) + core + close.repeat(depth);
const output = (expression) => `output "o" { value = ${expression} }\n`;
const resource = (body = "", name = "r") => `resource "terraform_data" "${name}" {\n${body}\n}\n`;
const call = (source, body = "", name = "m") => `module "${name}" {\nsource = "${source}"\n${body}\n}\n`;
const loops = (size, body) =>
  `[for a in range(${size}) : [for b in range(${size}) : [for c in range(${size}) : ${body}]]]`;

/** Locals, each made of the one before. */
const chain = (length, first, next) =>
  `locals {\nl0 = ${first}\n${times(length, (i) => `l${i + 1} = ${next(`local.l${i}`)}\n`).join("")}}\n${output(`local.l${length}`)}`;

/** Directories, each of which has `link` to the next. */
const directories = (depth, link, last = "", file = "main.tf") =>
  Object.fromEntries([
    [file, link("./0")],
    ...times(depth, (i) => [`${i}/${file}`, i + 1 < depth ? link(`../${i + 1}`) : last]),
  ]);

const projectOf = (daemon, files) => new Project(daemon, typeof files === "string" ? { "main.tf": files } : files);

async function expectRefusal(daemon, files, pattern) {
  const errors = errorsOf(await projectOf(daemon, files).plan());
  expect(errors).not.toEqual([]);
  for (const error of errors) expect(error).toMatch(pattern);
}

describe("under the default limits", () => {
  const daemon = sharedDaemon(["-max-run-memory-mb=512"]);
  const BRACKETS = nested(200_000, "[", "", "]");

  test.each([
    ["200,000 nested brackets", output(BRACKETS), /256 levels.*-max-nesting/],
    ["a count of two billion", resource("count = 2000000000"), /500,000 instances.*-max-instances/],
    ["a product of a billion", output("setproduct(range(1000), range(1000), range(1000))"), /256 MB.*-max-value-mb/],
    ["a module that calls itself", call("./"), /^Module calls itself/],
    ["a value that doubles", chain(60, "1", (last) => `[${last}, ${last}]`), /-max-value-mb/],
    ["a string that doubles", chain(60, '"a"', (last) => `"\${${last}}\${${last}}"`), /128 MB.*-max-string-mb/],
  ])("%s is refused, and the daemon goes on", async (_, text, pattern) => {
    await expectRefusal(daemon, text, pattern);
    expect(errorsOf(await daemon.client.validate(projectOf(daemon, text).scope))[0]).toMatch(pattern);
    expect(errorsOf(await projectOf(daemon, resource()).plan())).toEqual([]);
  });

  test.each([
    ["in modules", directories(3, (next) => call(next, "count = 1000"))],
    ["in a resource", directories(1, (next) => call(next, "count = 2000"), resource("count = 2000"))],
  ])("counts that multiply %s are refused before they are planned", async (_, files) => {
    const plan = await projectOf(daemon, files).plan();
    expect([errorsOf(plan), plan.changes]).toEqual([[expect.stringContaining("-max-instances")], []]);
  });

  test("the console, the formatter and the editor refuse deep nesting too", async () => {
    const editing = await Editing.open(daemon);
    const { results } = await daemon.client.evaluate({ ...editing.scope, expressions: [BRACKETS] });
    const content = Buffer.from(output(BRACKETS));
    const { files } = await daemon.client.format({ files: [{ name: "main.tf", content }] });
    for (const answer of [results[0], files[0]])
      expect(errorsOf(answer)).toEqual([expect.stringContaining("-max-nesting")]);
    expect(await editing.problems(output(BRACKETS))).toEqual(["1: Nested too deeply"]);
  });

  test("the editor stays usable with modules that each call the next twice", async () => {
    const files = directories(40, (next) => call(next, "", "a") + call(next, "", "b"), resource());
    const editing = await Editing.open(daemon, files);
    expect(await editing.problems(files["main.tf"])).toEqual([expect.stringContaining("Too many module calls")]);
  });

  test("long strings that would overrun the heap fail only their run", async () => {
    const locals = times(12, (i) => `l${i} = "${i}\${local.long}"\n`).join("");
    await expectRefusal(daemon, `locals {\nlong = format("%80000000s", "")\n${locals}}`, /512 MB.*-max-run-memory-mb/);
  });

  test("a 50 MB file goes through base64", async () => {
    const project = projectOf(daemon, { data: Buffer.alloc(50 << 20, "text") });
    const expressions = ['sha1(base64decode("${filebase64("data")}${""}")) == filesha1("data")'];
    const { results } = await daemon.client.evaluate({ ...project.scope, expressions });
    expect(results).toMatchObject([{ text: "true" }]);
  });

  test("an output that overflows to infinity is an error", () =>
    expectRefusal(
      daemon,
      chain(40, "10", (last) => `${last} * ${last}`),
      /cannot be stored/,
    ));
});

describe("under lowered limits", () => {
  const LOWERED = {
    "max-source-mb": 1,
    "max-nesting": 20,
    "max-value-nesting": 10,
    "max-module-depth": 5,
    "max-module-calls": 20,
    "max-instances": 50,
    "max-loop-rounds": 100_000,
    "max-string-mb": 1,
    "max-value-mb": 2,
    "max-archive-mb": 1,
    "max-archive-entries": 10,
  };
  const daemon = sharedDaemon(Object.entries(LOWERED).map(([name, value]) => `-${name}=${value}`));
  const naming = (name) => new RegExp(`at most ${LOWERED[name].toLocaleString("en-US")} .*-${name} `);

  const LONG = 'format("%900000s", "")';
  const PADDING = " ".repeat(1 << 20);
  const STACK = "main.tfcomponent.hcl";
  const embed = (source, name = "s") => `stack "${name}" { source = "${source}" }\n`;
  const cases = {
    "max-source-mb": {
      "a file": PADDING + resource(),
      "a JSON file": { "main.tf.json": `{}${PADDING}` },
      "a variable file": { "main.tf": 'variable "v" { default = 1 }', "terraform.tfvars": `${PADDING}v = 1` },
    },
    "max-nesting": {
      parentheses: output(nested(21, "(", "1", ")")),
      templates: output(nested(21, '"${', "1", '}"')),
      directives: output(`"${nested(21, "%{if true}", "", "%{endif}")}"`),
      negations: output(`${"!".repeat(21)}true`),
      conditionals: output(`${"true ? 1 : ".repeat(21)}1`),
      splats: output(`[1]${"[*]".repeat(21)}`),
      blocks: resource(nested(21, "a {\n", "", "}\n")),
      "a type": `variable "v" { type = ${nested(21, "list(", "any", ")")} }`,
      JSON: { "main.tf.json": `{"locals": {"a": ${nested(21, "[", "", "]")}}}` },
    },
    "max-value-nesting": {
      locals: chain(11, "1", (last) => `[${last}]`),
      "a constant": output(nested(11, "[", "", "]")),
      "a resource around its argument": resource(`input = ${nested(10, "[", "", "]")}`),
      jsondecode: output(`jsondecode("${nested(11, "[", "", "]")}")`),
      yamldecode: output(`yamldecode("${nested(11, "[", "", "]")}")`),
    },
    "max-module-depth": {
      modules: directories(6, call),
      stacks: directories(6, embed, "", STACK),
    },
    "max-module-calls": {
      modules: directories(5, (next) => call(next, "", "a") + call(next, "", "b")),
      stacks: directories(5, (next) => embed(next, "a") + embed(next, "b"), "", STACK),
    },
    "max-instances": {
      count: resource("count = 51"),
      for_each: resource("for_each = { for i in range(51) : i => i }"),
      "two blocks": resource("count = 30", "a") + resource("count = 30", "b"),
      "single resources in a counted module": directories(1, (next) => call(next, "count = 26"), resource()),
      "modules that differ": directories(
        1,
        (next) => call(next, "count = 10\nn = count.index"),
        `variable "n" {}\n${resource("count = var.n")}`,
      ),
      imports: `${resource("count = 1")}import {\nfor_each = range(51)\nto = terraform_data.r[each.key]\nid = "a"\n}`,
      components: {
        [STACK]: 'component "c" {\nsource = "./c"\nfor_each = toset(["a", "b", "c"])\n}',
        "c/main.tf": resource("count = 20"),
      },
    },
    "max-loop-rounds": {
      "for expressions": output(loops(100, "c if false")),
      "templates in a loop": {
        "main.tf": output('[for a in range(100) : try(templatefile("t", { l = range(100) }), "")]'),
        t: "%{for a in l}%{for b in l}%{endfor}%{endfor}",
      },
    },
    "max-string-mb": {
      "a template": output(`"\${${LONG}}\${${LONG}}"`),
      "a directive": output('"%{for a in range(15)}${format("%100000s", a)}%{endfor}"'),
      base64encode: output(`base64encode(${LONG})`),
      "try, which does not hide it": output('try(indent(2000000, "a"), "")'),
      "a branch that is not taken": output('true ? "" : format("%2000000s", "")'),
    },
    "max-value-mb": {
      loops: output(loops(42, "c")),
      objects: chain(6, 'format("%50000s", "")', (last) => `{ a = ${last}, b = ${last} }`),
      concat: chain(20, "[1]", (last) => `concat(${last}, ${last})`),
      flatten: chain(20, "[1]", (last) => `flatten([${last}, ${last}])`),
      "the type of a null": chain(9, "1", (last) => `false ? [${times(4, () => last)}] : null`),
      "huge exponents": output("[for a in range(10) : 1e290000]"),
      "a module's outputs": {
        "main.tf": call("./m", "count = 3") + output("module.m"),
        "m/main.tf": output(LONG),
      },
      "defaults in defaults": `variable "v" {\ntype = ${times(3, String).reduce((type) => `list(object({ a = optional(${type}, [${times(50, () => "{}")}]) }))`, "any")}\ndefault = [{}]\n}`,
    },
  };

  for (const [name, examples] of Object.entries(cases)) {
    test.each(Object.entries(examples))(`-${name} bounds %s`, (_, files) => expectRefusal(daemon, files, naming(name)));
  }

  test("what is just within them can be applied and destroyed", async () => {
    const project = projectOf(daemon, {
      ...directories(5, call, resource("count = 45")),
      "outputs.tf": output(nested(10, "[", "", "]")),
    });
    expect((await project.converge()).summary.counts).toMatchObject({ added: 45 });
    expect((await project.converge({ mode: PlanMode.DESTROY })).summary.counts).toMatchObject({ removed: 45 });
  });

  test("dynamic blocks count as loops", async () => {
    const blocks = 'dynamic "list" {\nfor_each = concat(range(1000), [1])\ncontent {}\n}';
    const project = await Project.withProvider(daemon, `resource "fake_shape" "s" {\nname = "s"\n${blocks}\n}`);
    expect(errorsOf(await project.plan())).toEqual([expect.stringMatching(naming("max-loop-rounds"))]);
  });

  async function installErrors(project) {
    const events = (await all(daemon.client.install(project.scope))).map(({ event }) => event);
    return errorsOf({ diagnostics: events.filter((event) => event.case === "diagnostic").map(({ value }) => value) });
  }

  const HALF = "#".repeat(600_000);
  const LARGE = { "main.tf": HALF, "other.tf": HALF };
  const MANY = Object.fromEntries(times(11, (i) => [`${i}.tf`, ""]));

  async function expectArchiveRefusal(file, name, bytes) {
    const registry = await TestRegistry.start();
    registry.routes.set(`/files/${file}`, bytes);
    const project = projectOf(daemon, call(`https://${registry.host}/files/${file}`));
    project.variables = { PATH: process.env.PATH, ...NO_NETWORK, ...registry.environment };
    expect(await installErrors(project)).toEqual([expect.stringMatching(naming(name))]);
    expect(readdirSync(join(project.directory, ".terraform"), { recursive: true })).toEqual(["modules"]);
  }

  test.each([
    ["large.zip", "max-archive-mb", zip(LARGE)],
    ["large.tgz", "max-archive-mb", gzipSync(tar(LARGE))],
    ["links.tar", "max-archive-mb", tar({ "main.tf": HALF, copy: { type: "Link", linkpath: "main.tf" } })],
    ["many.zip", "max-archive-entries", zip(MANY)],
    ["many.tar", "max-archive-entries", tar(MANY)],
    ["deep.zip", "max-archive-entries", zip({ [`${"a/".repeat(10)}main.tf`]: "" })],
  ])("the module %s goes past -%s, and leaves nothing", expectArchiveRefusal);

  const bzipped = spawnSync("bzip2", ["-1"], { input: Buffer.alloc(1 << 22) }).stdout;
  test.skipIf(!bzipped)("bzip2 is stopped long before it has written 20 GB", () =>
    expectArchiveRefusal("bomb.tar.bz2", "max-archive-mb", Buffer.concat(Array(5000).fill(bzipped))),
  );

  test("a provider's archive is bounded too", async () => {
    const project = projectOf(daemon, {
      ...MIRROR_CONFIG,
      "main.tf": `terraform {\nrequired_providers {\nthing = { source = "${SOURCE}" }\n}\n}`,
      [zipPath("1.0.0")]: zip({ "terraform-provider-thing": HALF + HALF }),
    });
    project.variables = { ...NO_NETWORK, TF_CLI_CONFIG_FILE: join(project.directory, "home/.terraformrc") };
    expect(await installErrors(project)).toEqual([expect.stringMatching(naming("max-archive-mb"))]);
  });
});

describe("with nesting raised as far as it goes", () => {
  const daemon = sharedDaemon(["-max-nesting=1000", "-max-value-nesting=1000", "-max-module-depth=500"]);

  test.each([
    ["values", resource(`input = ${nested(990, "{ a = ", "1", "}")}`) + output("terraform_data.r")],
    ["calls", output(nested(990, "try(", "1", ")"))],
    ["modules", directories(500, call, resource())],
  ])("%s fit the stack", async (_, files) => {
    const project = projectOf(daemon, files);
    await project.converge();
    expect(errorsOf(await project.plan())).toEqual([]);
  });

  test("a daemon does not start with more", () =>
    expect(TestDaemon.start(["-max-nesting=1001"])).rejects.toThrow(/-max-nesting can be at most 1000/));
});
