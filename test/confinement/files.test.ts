import { symlinkSync } from "node:fs";
import { join, relative } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { writeFiles } from "../support/scratch-directory.js";
import { confinedDaemon, sharedDirectory, Upload } from "./support.js";

const outside = sharedDirectory();
const daemon = confinedDaemon(() => ({ settings: { max_file_mb: 1 } }));
const OUTSIDE = "outside the upload, and no setting lets a remote caller leave that";
const secret = join(outside, "secret.txt");
/** From any directory. */
const climbing = (path) => "../".repeat(20) + relative("/", path);
const output = (expression) => ({ "main.tf": `output "o" { value = ${expression} }` });

beforeAll(() =>
  writeFiles(outside, {
    "secret.txt": "not for callers",
    "values.tfvars": 'v = "not for callers"',
    "module/main.tf": 'output "o" { value = "not for callers" }',
    "large.txt": "x".repeat(2 ** 20 + 1),
    "full.txt": "x".repeat(2 ** 20),
  }),
);

it("reads the whole upload, also above the root module and by absolute paths", async () => {
  const main = `module "m" { source = "../shared" }
    output "o" { value = [
      module.m.o, file("../a.txt"), file("\${path.cwd}/../a.txt"), templatefile(abspath("../a.txt"), {}),
      fileset(abspath(".."), "*.txt"), fileset("..", "**/*.txt"), fileexists("missing/b.txt"),
    ] }`;
  const files = { "live/main.tf": main, "shared/main.tf": 'output "o" { value = 1 }', "a.txt": "a" };
  const upload = await Upload.of(daemon, files, { rootModule: "live" });
  expect((await upload.converge()).o).toEqual([1, "a", "a", "a", ["a.txt"], ["a.txt"], false]);
});

it.each([
  ["an absolute path", `file("${secret}")`],
  ["a relative path", `filebase64("${climbing(secret)}")`],
  ["a hash", `filesha256("${secret}")`],
  ["a template", `templatefile("${secret}", {})`],
  ["a function in a template", `templatefile("reads.tpl", {})`],
  ["a search", `fileset("${outside}", "*")`],
  ["a search beside it", `fileset("..", "*/*")`],
  ["the home directory", `file("~/.netrc")`],
  ["a file that is there", `fileexists("${secret}")`],
  ["a file that is not", `fileexists("${secret}.missing")`],
  ["a name that only starts like the upload's", 'file("${abspath(".")}2/a")'],
])("refuses to leave the upload for %s", async (_, expression) => {
  const upload = await Upload.of(daemon, { ...output(expression), "reads.tpl": `\${file("${secret}")}` });
  expect(await upload.planErrors()).toContain(OUTSIDE);
});

it("leaves the daemon's owner free", async () => {
  const upload = await Upload.of(daemon, output(`file("${secret}")`), { caller: null });
  expect((await upload.converge()).o).toBe("not for callers");
});

it("does not follow a link that has come to be in the upload", async () => {
  const main = 'variable "path" {}\noutput "here" { value = abspath(".") }\noutput "o" { value = file(var.path) }';
  const upload = await Upload.of(daemon, { "main.tf": main });
  const reading = (path) => {
    upload.scope.environment.variables = { TF_VAR_path: path };
    return upload;
  };
  const { here } = await reading("main.tf").converge();
  symlinkSync(outside, join(here, "out"));
  symlinkSync("main.tf", join(here, "in"));
  expect(await reading("out/secret.txt").planErrors()).toContain(OUTSIDE);
  expect(await reading("out/missing.txt").planErrors()).toContain(OUTSIDE);
  expect((await reading("in").converge()).o).toBe(main);
});

it("gives nothing for a working directory that a request claims", async () => {
  const upload = await Upload.of(daemon, output('file("${path.cwd}/secret.txt")'));
  expect(await upload.planErrors({ environment: { workingDirectory: outside } })).toContain(OUTSIDE);
});

it("refuses a file of variables outside the upload", async () => {
  const upload = await Upload.of(daemon, { "main.tf": 'variable "v" {}' });
  const variables = [{ source: { case: "file", value: { path: join(outside, "values.tfvars") } } }];
  expect(await upload.planErrors({ variables })).toContain(OUTSIDE);
});

it("refuses a module outside the upload, though an overlay has a file there", async () => {
  const source = climbing(join(outside, "module"));
  const upload = await Upload.of(daemon, { "main.tf": `module "m" { source = "${source}" }` });
  expect(await upload.validate()).toContain(OUTSIDE);
  const { handle } = upload.scope.configuration;
  await upload.client.overlayFiles({ handle, files: [{ path: `${source}/more.tf`, text: "" }] });
  expect(await upload.validate()).toContain(OUTSIDE);
});

it("refuses a module that an uploaded list says is installed outside", async () => {
  const Source = "https://example.test/m.zip";
  const upload = await Upload.of(daemon, {
    "main.tf": `module "m" { source = "${Source}" }`,
    ".terraform/modules/modules.json": JSON.stringify({
      Modules: [{ Key: "m", Source, Dir: climbing(join(outside, "module")) }],
    }),
  });
  expect(await upload.validate()).toContain(OUTSIDE);
});

it("holds the daemon's owner too to max-file-mb", async () => {
  const sizeOf = (name) => Upload.of(daemon, output(`filemd5("${join(outside, name)}")`), { caller: null });
  expect(await (await sizeOf("full.txt")).planErrors()).toBe("");
  expect(await (await sizeOf("large.txt")).planErrors()).toContain('1 MB that the daemon\'s "max-file-mb" setting');
});
