// The directories, daemons and commands that a benchmark runs on.

import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";

const scratch = mkdtempSync(join(tmpdir(), "furrow-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export const FURROW = [process.execPath, resolve("dist/cli.js")];
export const TERRAFORM = ["terraform"];

const mirror = process.env.PROVIDER_MIRROR;
const cliConfig = join(scratch, "cli.tfrc");
writeFileSync(
  cliConfig,
  mirror ? `provider_installation {\nfilesystem_mirror { path = ${JSON.stringify(mirror)} }\n}\n` : "",
);

/** Nothing else of the caller's, so that no real credentials or endpoints take part. */
export const ENVIRONMENT = {
  PATH: process.env.PATH,
  HOME: scratch,
  CHECKPOINT_DISABLE: "1",
  TF_IN_AUTOMATION: "1",
  TF_CLI_CONFIG_FILE: cliConfig,
  FURROW_HOME: join(scratch, "home"),
};

export const isInstalled = (program) => !spawnSync(program, ["--help"], { env: ENVIRONMENT }).error;

export function directoryWith(files) {
  const directory = mkdtempSync(join(scratch, "w-"));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, name)), { recursive: true });
    writeFileSync(join(directory, name), `${text}\n`);
  }
  return directory;
}

const PHASES = [["plan"], ["apply", "-auto-approve"], ["plan", "-detailed-exitcode"]];

/** The seconds that a plan, an apply and a second plan take as whole commands, after one small plan that is not timed. */
export function lap([program, ...first], files, size, variables, afterPhase = () => {}) {
  const options = {
    cwd: directoryWith(files),
    env: { ...ENVIRONMENT, ...variables },
    encoding: "utf8",
    maxBuffer: 2 ** 29,
  };
  const run = (...args) => {
    const start = performance.now();
    const { status, stdout, stderr } = spawnSync(program, [...first, ...args], options);
    if (status !== 0) throw new Error(`${args.join(" ")} exited with ${status}: ${stderr.slice(0, 500)}`);
    return { seconds: (performance.now() - start) / 1000, stdout };
  };
  run("init", "-input=false");
  run("plan", "-input=false", `-var=n=${size > 100 ? 100 : 1}`);
  const seconds = PHASES.map((args) => {
    const timed = run(...args, "-input=false", "-no-color", `-var=n=${size}`);
    afterPhase();
    return timed.seconds;
  });
  return { seconds, check: run("output", "-raw", "check").stdout };
}

/** Does some work with a daemon that is started for it. */
export async function withDaemon(work) {
  const address = `unix:${join(mkdtempSync(join(scratch, "d-")), "s")}`;
  const [program, script] = FURROW;
  const child = spawn(program, [script, "serve", `-listen=${address}`], {
    env: ENVIRONMENT,
    stdio: ["ignore", "pipe", "ignore"],
  });
  await once(child.stdout, "data");
  const megabytes = (field) =>
    Number(readFileSync(`/proc/${child.pid}/status`, "utf8").match(`${field}:\\s*(\\d+)`)[1]) / 1024;
  try {
    return await work({ address, peak: () => megabytes("VmHWM"), resident: () => megabytes("VmRSS") });
  } finally {
    child.kill();
    await once(child, "exit");
  }
}

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

export function printTable(headings, rows) {
  const line = (cells) => `| ${cells.join(" | ")} |`;
  console.log([line(headings), `|${"---|".repeat(headings.length)}`, ...rows.map(line), ""].join("\n"));
}
