import { thisBuild } from "../../build/index.js";
import type { HandshakeResponse } from "../../client/index.js";
import { type DiagnosticView, diagnosticViewJson } from "../../diagnostics/index.js";
import type { Reporter } from "./reporter.js";
import type { Terminal } from "./terminal.js";

/** The version of Terraform's machine-readable UI that we write. */
const UI_VERSION = "1.2";

type Level = "info" | "warn" | "error";

/** Terraform's machine-readable UI: one JSON object a line, the first of which gives the versions. */
export class JsonLog implements Reporter {
  private readonly terminal: Terminal;
  private begun = false;

  constructor(terminal: Terminal) {
    this.terminal = terminal;
  }

  async connected(handshake: () => Promise<HandshakeResponse>): Promise<void> {
    this.begin((await handshake()).languageVersion);
  }

  report(diagnostic: DiagnosticView): void {
    const [level, label] =
      diagnostic.severity === "error" ? (["error", "Error"] as const) : (["warn", "Warning"] as const);
    const members = membersOf({ diagnostic: diagnosticViewJson(diagnostic) });
    this.write(level, "diagnostic", `${label}: ${diagnostic.summary}`, members);
  }

  flush(): void {}

  emit(type: string, message: string, fields: object = {}): void {
    this.write("info", type, message, membersOf(fields));
  }

  /** For a field that is JSON already, and whose numbers a round trip would round. */
  emitEncoded(type: string, message: string, name: string, json: string): void {
    this.write("info", type, message, `${JSON.stringify(name)}:${json},`);
  }

  /** The language's version is the daemon's to tell, so a failure to reach it leaves that out. */
  private begin(languageVersion: string | undefined): void {
    if (this.begun) return;
    this.begun = true;
    const { version } = thisBuild();
    this.emit("version", `Furrow ${version}`, { furrow: version, terraform: languageVersion, ui: UI_VERSION });
  }

  private write(level: Level, type: string, message: string, members: string): void {
    this.begin(undefined);
    const timestamp = new Date().toISOString().replace("Z", "000Z");
    const head = `"@level":"${level}","@message":${JSON.stringify(message)},"@module":"terraform.ui"`;
    this.terminal.print(`{${head},"@timestamp":"${timestamp}",${members}"type":"${type}"}\n`);
  }
}

/** An object's members as JSON, each followed by a comma. */
function membersOf(fields: object): string {
  const members = JSON.stringify(fields).slice(1, -1);
  return members && `${members},`;
}
