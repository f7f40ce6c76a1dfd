import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { Action, collectApply, collectPlan, PlanDelivery, Severity } from "../../src/client/index.js";
import { TestDaemon } from "../support/daemon.js";
import { FakeCloud } from "../support/fake-cloud.mjs";
import { scratchDirectory, writeFiles } from "../support/scratch-directory.js";
import { requireFake, testProvider } from "../support/test-provider.mjs";

export const BACKEND = { ref: { case: "backend", value: {} } };

/** One daemon for all the tests of a file. */
export function sharedDaemon(flags = []) {
  const daemon = new TestDaemon();
  beforeAll(() => daemon.launch(flags));
  afterAll(() => daemon.close());
  return daemon;
}

export async function ownDaemon(flags = []) {
  const daemon = await TestDaemon.start(flags);
  onTestFinished(() => daemon.close());
  return daemon;
}

/** A root module on disk, as one daemon sees it. */
export class Project {
  daemon;
  directory;
  cloud;
  variables = {};

  constructor(daemon, files = {}) {
    this.daemon = daemon;
    this.directory = scratchDirectory(files);
  }

  /** With the test provider installed, and a cloud for it. */
  static async withProvider(daemon, main) {
    const project = new Project(daemon, { "main.tf": main });
    project.cloud = new FakeCloud(scratchDirectory());
    project.variables = { TF_CLI_CONFIG_FILE: (await testProvider()).cliConfigFile };
    project.write({ "provider.tf": requireFake() + project.cloud.providerBlock() });
    await install(daemon.client, project.scope);
    return project;
  }

  get scope() {
    return {
      configuration: { ref: { case: "directory", value: this.directory } },
      environment: { variables: this.variables },
    };
  }

  write(files) {
    writeFiles(this.directory, files);
  }

  read(name) {
    const path = join(this.directory, name);
    return existsSync(path) ? readFileSync(path, "utf8") : undefined;
  }

  stateFile(name = "terraform.tfstate") {
    return JSON.parse(this.read(name));
  }

  plan(request = {}, options = {}) {
    return collectPlan(this.daemon.client.plan({ ...this.scope, delivery: PlanDelivery.HANDLE, ...request }), options);
  }

  apply(plan, request = {}, options = {}) {
    return collectApply(this.daemon.client.apply({ ...this.scope, plan, ...request }, options), options);
  }

  /** Plans and applies, and expects both to succeed. */
  async converge(request = {}, options = {}) {
    const plan = await this.plan(request);
    expect(errorsOf(plan)).toEqual([]);
    const result = await this.apply(plan, {}, options);
    expect(errorsOf(result)).toEqual([]);
    return result;
  }
}

export async function install(client, request) {
  const events = (await all(client.install(request))).map(({ event }) => event);
  expect(events.filter((event) => event.case === "diagnostic")).toEqual([]);
  return events;
}

export function errorsOf({ diagnostics }) {
  return diagnostics.filter(({ severity }) => severity === Severity.ERROR).map(textOf);
}

export function warningsOf({ diagnostics }) {
  return diagnostics.filter(({ severity }) => severity === Severity.WARNING).map(textOf);
}

/** The addresses in a plan that have something done to them. */
export function changing(plan) {
  return plan.changes
    .filter(({ action }) => action !== Action.NO_OP)
    .map(({ action, address }) => `${Action[action]} ${address.text}`)
    .sort();
}

export async function all(stream) {
  const items = [];
  for await (const item of stream) items.push(item);
  return items;
}

/** Joins the pieces of a streamed text. */
export async function whole(stream) {
  const pieces = await all(stream);
  return {
    text: pieces.map(({ text }) => text).join(""),
    diagnostics: pieces.flatMap(({ diagnostics }) => diagnostics),
  };
}

export function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

function textOf({ summary, detail }) {
  return `${summary}: ${detail}`;
}
