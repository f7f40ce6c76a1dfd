import { lstatSync, writeFileSync } from "node:fs";
import type { PlannedChange, ResourceChange } from "../../client/index.js";
import { CommandError, reasonOf } from "../errors.js";
import type { PlanListener } from "./plan-listener.js";

const HEADING = "# Furrow wrote these blocks from imported objects. Review them, and move them where they belong.\n";

/** The resource blocks that a plan generates, and the new file that they go to. */
export class GeneratedBlocks implements PlanListener {
  readonly generateConfig = true;
  private readonly path: string;
  private readonly byAddress = new Map<string, string>();

  /** It refuses a path that is taken before any work is done. */
  constructor(path: string) {
    this.path = path;
    if (exists(path)) throw this.taken();
  }

  hear({ description }: PlannedChange): void {
    if (description.case === "resource") this.add(description.value);
  }

  /** Whether there was anything to write. */
  write(): boolean {
    if (this.byAddress.size === 0) return false;
    const blocks = [...this.byAddress.keys()].sort().map((address) => this.byAddress.get(address));
    try {
      writeFileSync(this.path, [HEADING, ...blocks].join("\n"), { flag: "wx" });
      return true;
    } catch (thrown) {
      if (thrown instanceof Error && "code" in thrown && thrown.code === "EEXIST") throw this.taken();
      throw new CommandError("Cannot save the generated blocks", `Cannot write ${this.path}: ${reasonOf(thrown)}.`);
    }
  }

  private add({ address, importing, generatedConfig }: ResourceChange): void {
    if (!address || generatedConfig === "") return;
    // Quoted, so that no id can end the comment.
    const origin = importing?.by.case === "id" ? `# Imported from ${JSON.stringify(importing.by.value)}\n` : "";
    this.byAddress.set(address.text, `${origin}${generatedConfig}\n`);
  }

  private taken(): CommandError {
    const detail = `${this.path} exists, and generated blocks never replace a file. Remove it, or name another.`;
    return new CommandError("The file for generated blocks exists", detail);
  }
}

/** A link that leads nowhere counts. Any other trouble with the path shows when it is written. */
function exists(path: string): boolean {
  try {
    lstatSync(path);
    return true;
  } catch {
    return false;
  }
}
