import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, onTestFinished, vi } from "vitest";
import { bundled, TestDaemon } from "./daemon.js";
import { FakeCloud } from "./fake-cloud.mjs";
import { scratchDirectory, writeFiles } from "./scratch-directory.js";
import { requireFake, testProvider } from "./test-provider.mjs";

/** A process whose output is gathered as it comes. It is killed if it outlasts its test. */
export class Started {
  out = "";
  err = "";
  readonly child;
  readonly ended;

  constructor(program, args, options) {
    this.child = spawn(program, args, options);
    this.child.stdin.on("error", () => {});
    this.child.stdout.setEncoding("utf8").on("data", (text) => (this.out += text));
    this.child.stderr.setEncoding("utf8").on("data", (text) => (this.err += text));
    this.ended = once(this.child, "close").then(([code, signal]) => ({
      code: code ?? signal,
      out: this.out,
      err: this.err,
    }));
    onTestFinished(() => void this.child.kill("SIGKILL"));
  }

  shows(text) {
    return eventually(() => {
      if (!this.out.includes(text)) throw new Error(`${JSON.stringify(text)} is not in:\n${this.out}${this.err}`);
    });
  }
}

export const eventually = (check) => vi.waitFor(check, { timeout: 45_000, interval: 20 });

/** A directory in which the bundled command runs, with none of this machine's settings. */
export class Project {
  readonly directory;
  readonly env;

  constructor(files, env) {
    this.directory = scratchDirectory(files);
    this.env = { PATH: process.env.PATH, HOME: this.directory, ...env };
  }

  /** `args` is split at spaces, unless it is a list. Standard input stays open. */
  start(args, env = {}) {
    const words = Array.isArray(args) ? args : args.split(" ").filter(Boolean);
    return new Started(process.execPath, [bundled("cli.js"), ...words], this.options(env));
  }

  run(args, { input = "", env = {} } = {}) {
    const started = this.start(args, env);
    started.child.stdin.end(input);
    return started.ended;
  }

  /** Runs a command that must succeed, and gives its output. */
  async ok(args, options) {
    const { code, out, err } = await this.run(args, options);
    if (code !== 0) throw new Error(`${args} ended with ${code}:\n${out}${err}`);
    return out;
  }

  /** In a shell, where `$FURROW` is the command. */
  shell(script, env = {}) {
    return new Started("sh", ["-c", script], this.options(env));
  }

  write(files) {
    writeFiles(this.directory, files);
  }

  has(name) {
    return existsSync(join(this.directory, name));
  }

  state(name = "terraform.tfstate") {
    return JSON.parse(readFileSync(join(this.directory, name), "utf8"));
  }

  private options(env) {
    return { cwd: this.directory, env: { ...this.env, FURROW: `${process.execPath} ${bundled("cli.js")}`, ...env } };
  }
}

/** Starts one daemon for the test file, and gives ways to make projects that use it. */
export function withDaemon() {
  let daemon;
  beforeAll(async () => {
    daemon = await TestDaemon.start();
    return () => daemon.close();
  });
  const project = (files = {}) => new Project(files, { FURROW_ADDR: daemon.address });
  return { project, cloudProject: (main) => withCloud(project(), main), daemon: () => daemon };
}

/** Gives a project the test provider, installed, and a cloud of its own. */
export async function withCloud(project, main) {
  const cloud = new FakeCloud(join(project.directory, "cloud"));
  project.env.TF_CLI_CONFIG_FILE = (await testProvider()).cliConfigFile;
  project.write({ "provider.tf": requireFake() + cloud.providerBlock(), "main.tf": main });
  await project.ok("init");
  return { project, cloud };
}

export const jsonLines = (text) =>
  text
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
