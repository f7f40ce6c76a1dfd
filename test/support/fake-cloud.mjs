// A test's view of the test provider's cloud. See test/provider/README.md.

import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export class FakeCloud {
  /** `directory` is an absolute path, and need not exist. */
  constructor(directory) {
    this.directory = directory;
    mkdirSync(join(directory, "objects"), { recursive: true });
  }

  /** `extra` is more lines for the block, such as an alias. */
  providerBlock(extra = "") {
    return `provider "fake" {\n  directory = ${JSON.stringify(this.directory)}\n  ${extra}\n}\n`;
  }

  /** In order of id. */
  objects() {
    const folder = join(this.directory, "objects");
    return readdirSync(folder)
      .sort()
      .map((file) => JSON.parse(readFileSync(join(folder, file), "utf8")));
  }

  /** Creates or changes an object behind the provider's back. */
  put(object) {
    this.#write(this.#fileOf(object.id), object);
  }

  remove(id) {
    rmSync(join(this.directory, this.#fileOf(id)));
  }

  /** Replaces all faults, such as `{ "create:a": "fail" }`. It takes effect at once, also in running calls. */
  setFaults(faults) {
    this.#write("faults.json", faults);
  }

  /** Each entry has `event` (`begin` or `end`), `operation`, `label` and `pid`, and most `type`, `name` and `id`. */
  log() {
    const file = join(this.directory, "log.jsonl");
    const lines = existsSync(file) ? readFileSync(file, "utf8").split("\n") : [];
    return lines.slice(0, -1).map((line) => JSON.parse(line));
  }

  /** The changes that ended without an error, in that order, such as `create a`. */
  changes() {
    return this.log()
      .filter(
        ({ event, operation, failed }) => event === "end" && !failed && /^(create|update|delete)$/.test(operation),
      )
      .map(({ operation, name }) => `${operation} ${name}`);
  }

  /** Waits for a log entry with these fields, and gives it. */
  async waitFor(fields, timeoutMs = 20_000) {
    for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await sleep(10)) {
      const found = this.log().find((entry) => Object.entries(fields).every(([key, value]) => entry[key] === value));
      if (found) return found;
    }
    throw new Error(`The cloud's log never showed ${JSON.stringify(fields)}`);
  }

  #fileOf(id) {
    return join("objects", `${encodeURIComponent(id)}.json`);
  }

  #write(file, content) {
    const temporary = join(this.directory, `test-${process.pid}.partial`);
    writeFileSync(temporary, JSON.stringify(content));
    renameSync(temporary, join(this.directory, file));
  }
}
