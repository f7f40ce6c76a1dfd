import { appendFileSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** The remote system, as files. Every change is one rename, unlink or append, so a kill leaves nothing half done. */
export class Cloud {
  constructor(
    private readonly directory: string,
    private readonly label: string | null,
  ) {
    for (const folder of ["objects", "ids"]) mkdirSync(join(directory, folder), { recursive: true });
  }

  /** `NAME-1`, `NAME-2` and so on, never the same one twice, even between processes. */
  newId(name) {
    for (let count = 1; ; count++) {
      const id = `${name}-${count}`;
      try {
        writeFileSync(this.pathOf("ids", id), "", { flag: "wx" });
        return id;
      } catch (thrown) {
        if (thrown.code !== "EEXIST") throw thrown;
      }
    }
  }

  get(id) {
    return readJson(this.pathOf("objects", id));
  }

  find(name) {
    const folder = join(this.directory, "objects");
    return readdirSync(folder)
      .map((file) => readJson(join(folder, file)))
      .find((object) => object?.name === name);
  }

  put(object) {
    const temporary = join(this.directory, `${process.pid}.partial`);
    writeFileSync(temporary, JSON.stringify({ ...object, label: this.label }));
    renameSync(temporary, this.pathOf("objects", object.id));
  }

  delete(id) {
    rmSync(this.pathOf("objects", id), { force: true });
  }

  log(entry) {
    const line = JSON.stringify({ ...entry, label: this.label, pid: process.pid });
    appendFileSync(join(this.directory, "log.jsonl"), `${line}\n`);
  }

  faults() {
    return readJson(join(this.directory, "faults.json"));
  }

  private pathOf(folder, id) {
    return join(this.directory, folder, `${encodeURIComponent(id)}.json`);
  }
}

function readJson(path) {
  try {
    return JSON.parse(readFileSync(path, "utf8"));
  } catch (thrown) {
    if (thrown.code !== "ENOENT") throw thrown;
  }
}

/** What this process has been told so far. */
export const session = {
  /** Undefined until it is configured with a known directory. */
  cloud: undefined as Cloud | undefined,
  configured: false,
  configUnknown: false,
  schemaRead: false,
  stopped: false,
};
