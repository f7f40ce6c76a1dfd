import { chmodSync, linkSync, lstatSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { withDaemon } from "../support/command.js";

const { project } = withDaemon();

const [UNTIDY, TIDY] = ["a=1\n", "a = 1\n"];

const untidy = (...names) => project(Object.fromEntries(names.map((name) => [name, UNTIDY])));
const read = (work, name) => readFileSync(join(work.directory, name));

test("it takes native files that are not hidden, and changes none with -check or -write=false", async () => {
  const work = untidy(
    "z.tf",
    "a.tfvars",
    "b.tftest.hcl",
    "m/n.tf",
    ".hidden.tf",
    ".terraform/a.tf",
    "c.hcl",
    "d.tf.json",
  );
  const listed = "a.tfvars\nb.tftest.hcl\nz.tf\n";
  expect(await work.run("fmt -check")).toEqual({ code: 3, out: listed, err: "" });
  expect(await work.ok("fmt -write=false -list=false ./m/../z.tf")).toBe(TIDY);
  expect(await work.ok("fmt -recursive")).toBe(listed.replace("z.tf", "m/n.tf\nz.tf"));
  expect(await work.ok("fmt -check -recursive")).toBe("");
  expect(["m/n.tf", ".terraform/a.tf"].map((name) => String(read(work, name)))).toEqual([TIDY, UNTIDY]);
});

test("a file that fails is left alone, and stops no other", async () => {
  const work = project({ "a.tf": "a=[\n", "b.tf": UNTIDY, "c.txt": UNTIDY, "d.tf": Buffer.from('a="é"', "latin1") });
  const { code, out, err } = await work.run("fmt c.txt . absent.tf");
  expect([code, out, String(read(work, "a.tf"))]).toEqual([2, "b.tf\n", "a=[\n"]);
  for (const part of ["c.txt does not end in", "on a.tf line", "d.tf is not valid UTF-8", "absent.tf"]) {
    expect(err).toContain(part);
  }
});

test("standard input is printed, or checked", async () => {
  const work = project();
  expect(await work.ok("fmt -", { input: UNTIDY })).toBe(TIDY);
  expect(await work.run("fmt -check -", { input: UNTIDY })).toEqual({ code: 3, out: "", err: "" });
  expect(await work.run("fmt -", { input: "a=" })).toMatchObject({ code: 2, out: "" });
});

test("-diff shows each change with its context", async () => {
  const lines = ["a=1", ...Array.from({ length: 7 }, (_, i) => `# ${i}`), 'b = "${', 'c}"'];
  expect(await project({ "a.tf": lines.join("\n") }).ok("fmt -diff")).toBe(
    "a.tf\n--- old/a.tf\n+++ new/a.tf\n" +
      "@@ -1,4 +1,4 @@\n-a=1\n+a = 1\n # 0\n # 1\n # 2\n" +
      '@@ -6,5 +6,4 @@\n # 4\n # 5\n # 6\n-b = "${\n-c}"\n\\ No newline at end of file\n+b = c\n\\ No newline at end of file\n',
  );
});

test("modes and links last, and nothing is left behind", async () => {
  const work = untidy("mode.tf", "soft.txt", "hard.txt");
  const path = (name) => join(work.directory, name);
  chmodSync(path("mode.tf"), 0o764);
  symlinkSync("soft.txt", path("soft.tf"));
  symlinkSync("mode.tf", path("twice.tf"));
  linkSync(path("hard.txt"), path("hard.tf"));
  await work.ok("fmt");
  expect(readdirSync(work.directory).map((name) => String(read(work, name)))).toEqual(Array(6).fill(TIDY));
  expect([lstatSync(path("mode.tf")).mode & 0o777, lstatSync(path("soft.tf")).isSymbolicLink()]).toEqual([0o764, true]);
});

test.skipIf(process.getuid() === 0)(
  "a read-only file is refused, and a read-only directory is no obstacle",
  async () => {
    const work = untidy("a.tf", "m/b.tf");
    chmodSync(join(work.directory, "a.tf"), 0o444);
    chmodSync(join(work.directory, "m"), 0o555);
    const { code } = await work.run("fmt -recursive");
    chmodSync(join(work.directory, "m"), 0o755);
    expect([code, String(read(work, "a.tf")), String(read(work, "m/b.tf"))]).toEqual([2, UNTIDY, TIDY]);
  },
);

test("UTF-16 and CRLF are kept, and a UTF-8 mark goes", async () => {
  const saved = (text, mark) => ({
    "le.tf": Buffer.from(`\ufeff${text}`, "utf16le"),
    "be.tf": Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
    "marked.tf": Buffer.from(mark + text),
  });
  const work = project(saved('a="é"\r\n', "\ufeff"));
  await work.ok("fmt");
  for (const [name, bytes] of Object.entries(saved('a = "é"\r\n', ""))) expect(read(work, name)).toEqual(bytes);
  expect(await work.ok("fmt -check")).toBe("");
});
