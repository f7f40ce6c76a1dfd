import { setTimeout as sleep } from "node:timers/promises";
import { type Connection, type Diagnostic, DiagnosticSeverity, MessageType } from "vscode-languageserver";
import { FurrowError, type Diagnostic as Problem, Severity } from "../../client/index.js";
import { Latest } from "../latest.js";
import { rangeOf } from "../positions.js";
import { reasonOf } from "../workspace/daemon.js";
import { uriOf } from "../workspace/documents.js";
import type { RootModule } from "../workspace/root-module.js";
import type { Workspace } from "../workspace/workspace.js";

const FIRST_RETRY_MS = 200;
const LAST_RETRY_MS = 5000;

/** Validates root modules as their text changes, and publishes what that and their plans have found. */
export class Diagnostics {
  private readonly checks = new WeakMap<RootModule, Latest>();
  private readonly found = new Map<RootModule, readonly Problem[]>();
  /** What the editor has for each file, as JSON. */
  private published = new Map<string, string>();
  private failing = false;

  constructor(
    private readonly connection: Connection,
    private readonly workspace: Workspace,
  ) {}

  /** Checks the root module of an open file. While no daemon can be reached, it keeps trying. */
  async check(path: string): Promise<void> {
    const document = this.workspace.documents.get(path);
    const isCurrent = (): boolean => document !== undefined && this.workspace.documents.get(path) === document;
    for (let wait = FIRST_RETRY_MS; isCurrent(); wait = Math.min(wait * 2, LAST_RETRY_MS)) {
      try {
        return await this.validate(await this.workspace.rootOf(path));
      } catch (thrown) {
        this.complain(thrown);
        if (!(thrown instanceof FurrowError && thrown.code === "unavailable")) return;
        await sleep(wait);
      }
    }
  }

  checkAll(): void {
    for (const root of this.workspace.roots) {
      const [document] = this.workspace.documentsOf(root);
      if (document) void this.check(document.path);
    }
  }

  /** Sends what differs from what the editor has. A new version of an open file always gets an answer. */
  publish(): void {
    const { documents, roots } = this.workspace;
    const files = new Map<string, Map<string, Diagnostic>>();
    for (const path of this.published.keys()) files.set(path, new Map());
    for (const [root, problems] of this.found) {
      if (roots.has(root)) this.gather(root, [...problems, ...(root.plan?.diagnostics ?? [])], files);
      else this.found.delete(root);
    }
    const before = this.published;
    this.published = new Map();
    const checking = [...roots].filter((root) => this.checksOf(root).busy);
    for (const { path } of checking.flatMap((root) => this.workspace.documentsOf(root))) {
      // What was found is about an older version.
      if (files.delete(path)) this.published.set(path, before.get(path) ?? "");
    }
    for (const [path, distinct] of files) {
      const document = documents.get(path);
      const diagnostics = [...distinct.values()];
      const params = { uri: uriOf(path, documents), diagnostics, ...(document && { version: document.version }) };
      const json = JSON.stringify(params);
      if (document || diagnostics.length > 0) this.published.set(path, json);
      if (before.get(path) !== json) void this.connection.sendDiagnostics(params);
    }
  }

  private async validate(root: RootModule): Promise<void> {
    const diagnostics = await this.checksOf(root).run(async (signal) => {
      return (await root.ask((client, scope) => client.validate({ ...scope, whileEditing: true }, { signal }), signal))
        .diagnostics;
    });
    if (!diagnostics) return;
    this.failing = false;
    this.found.set(root, diagnostics);
    this.publish();
  }

  private checksOf(root: RootModule): Latest {
    const checks = this.checks.get(root) ?? new Latest();
    this.checks.set(root, checks);
    return checks;
  }

  private gather(root: RootModule, problems: readonly Problem[], files: Map<string, Map<string, Diagnostic>>): void {
    const open = this.workspace.documentsOf(root).map(({ path }) => path);
    for (const path of open) if (!files.has(path)) files.set(path, new Map());
    for (const problem of problems) {
      const place = root.pathAt(problem.range);
      const diagnostic = diagnosticOf(problem, place !== undefined);
      for (const path of place ? [place] : open) {
        files.set(path, (files.get(path) ?? new Map()).set(JSON.stringify(diagnostic), diagnostic));
      }
    }
  }

  private complain(thrown: unknown): void {
    const message = `Furrow cannot check the configuration. ${reasonOf(thrown)}`;
    if (!this.failing)
      void this.connection.sendNotification("window/showMessage", { type: MessageType.Error, message });
    this.failing = true;
  }
}

function diagnosticOf({ range, severity, summary, detail }: Problem, placed: boolean): Diagnostic {
  return {
    range: rangeOf(placed ? range : undefined),
    severity: severity === Severity.WARNING ? DiagnosticSeverity.Warning : DiagnosticSeverity.Error,
    source: "furrow",
    message: detail ? `${summary}: ${detail}` : summary,
  };
}
