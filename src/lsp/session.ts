import {
  type CancellationToken,
  type ClientCapabilities,
  CodeLensRefreshRequest,
  type Connection,
  type FileEvent,
  InlayHintRefreshRequest,
  LSPErrorCodes,
  MessageType,
  ResponseError,
} from "vscode-languageserver";
import { Diagnostics } from "./features/diagnostics.js";
import { PLAN_COMMAND, speculate, verdictOf } from "./features/planning.js";
import { Requests } from "./requests.js";
import { type Document, isSaved, pathOf } from "./workspace/documents.js";
import type { Settings } from "./workspace/settings.js";
import { Workspace } from "./workspace/workspace.js";

/** What follows from each thing that happens in the editor. */
export class Session {
  readonly workspace: Workspace;
  readonly requests: Requests;
  private readonly diagnostics: Diagnostics;

  constructor(
    private readonly connection: Connection,
    private readonly editor: ClientCapabilities,
    settings: Settings,
  ) {
    this.workspace = new Workspace(settings);
    this.requests = new Requests(this.workspace);
    this.diagnostics = new Diagnostics(connection, this.workspace);
  }

  opened(uri: string, version: number, text: string): void {
    const document = this.take(uri, version, text);
    if (document && !isSaved(document)) this.outdate();
  }

  edited(uri: string, version: number, text: string): void {
    if (this.take(uri, version, text)) this.outdate();
  }

  /** Other files' hints and other root modules may depend on it. They wait for this, to keep typing cheap. */
  saved(): void {
    this.diagnostics.checkAll();
    this.refresh();
  }

  async closed(uri: string): Promise<void> {
    const document = this.workspace.documents.get(pathOf(uri) ?? "");
    if (!document) return;
    this.workspace.documents.delete(document.path);
    if (!isSaved(document)) this.outdate();
    await this.workspace.prune();
    this.diagnostics.publish();
    this.diagnostics.checkAll();
  }

  changedOnDisk(events: readonly FileEvent[]): void {
    if (events.every(({ uri }) => this.workspace.documents.has(pathOf(uri) ?? ""))) return;
    this.outdate();
    this.saved();
  }

  /** Gives the plan's verdict, which the user is also shown. */
  async plan(uri: unknown, token: CancellationToken): Promise<string> {
    const { workspace } = this;
    const document = workspace.documents.get((typeof uri === "string" && pathOf(uri)) || "");
    if (!document) throw new ResponseError(LSPErrorCodes.RequestFailed, `${PLAN_COMMAND} needs an open file's URI.`);
    const plan = await this.requests.cancellable(token, undefined, async (signal) => {
      const root = await workspace.rootOf(document.path);
      const made = await speculate(root, workspace.settings, signal);
      root.dropPlan();
      root.plan = made;
      return made;
    });
    this.diagnostics.publish();
    this.refresh();
    const message = verdictOf(plan);
    const type = plan.succeeded ? MessageType.Info : MessageType.Error;
    await this.connection.sendNotification("window/showMessage", { type, message });
    return message;
  }

  async close(): Promise<void> {
    await this.requests.close();
    await this.workspace.close();
  }

  private take(uri: string, version: number, text: string): Document | undefined {
    const path = pathOf(uri);
    if (!path) return undefined;
    const document = { uri, path, version, text };
    this.workspace.documents.set(path, document);
    void this.diagnostics.check(path);
    return document;
  }

  private outdate(): void {
    this.requests.edited();
    const planned = [...this.workspace.roots].filter((root) => root.plan);
    for (const root of planned) root.dropPlan();
    if (planned.length > 0) this.refresh();
  }

  private refresh(): void {
    const { codeLens, inlayHint } = this.editor.workspace ?? {};
    if (codeLens?.refreshSupport) this.connection.sendRequest(CodeLensRefreshRequest.type).catch(() => {});
    if (inlayHint?.refreshSupport) this.connection.sendRequest(InlayHintRefreshRequest.type).catch(() => {});
  }
}
