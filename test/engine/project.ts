import { openRun, plain } from "../providers/harness.js";
import type { Files } from "../support/configuration.js";
import { EngineDriver } from "../support/engine-driver.js";
import { requireFake } from "../support/test-provider.mjs";

/** The engine with the real test provider and its cloud. */
export class Project extends EngineDriver {
  readonly cloud;
  #usesFake = false;

  constructor(files: Files = "", options = {}) {
    const { host, cloud } = openRun(options);
    super(host);
    this.cloud = cloud;
    this.write(files);
  }

  /** Once it is used, the test provider is declared in each module, and configured unless `provider.tf` is given. */
  override write(files: Files) {
    const own = typeof files === "string" ? { "main.tf": files } : files;
    this.#usesFake ||= Object.values(own).some((text) => text.includes("fake"));
    if (!this.#usesFake) return super.write(own);
    const folders = Object.keys(own).map((path) => path.replace(/[^/]*$/, ""));
    const versions = Object.fromEntries(folders.map((folder) => [`${folder}versions.tf`, requireFake(6)]));
    return super.write({ ...versions, "provider.tf": this.cloud.providerBlock(), ...own });
  }

  /** `operations` lists the cloud's changes in this apply, in the order in which they ended. */
  override async applyPlan(saved, options = {}) {
    const before = this.cloud.changes().length;
    return { ...(await super.applyPlan(saved, options)), operations: this.cloud.changes().slice(before) };
  }

  outputs() {
    return Object.fromEntries([...this.state.outputs].map(([name, { value }]) => [name, plain(value)]));
  }
}

/** A `fake_object` block whose object has the block's name. */
export function object(name, body = "") {
  return `resource "fake_object" "${name}" {\n  name = "${name}"\n  ${body}\n}\n`;
}
