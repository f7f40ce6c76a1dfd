import { setTimeout as sleep } from "node:timers/promises";
import { type CancellationToken, LSPErrorCodes, ResponseError } from "vscode-languageserver";
import type { Client } from "../client/index.js";
import { reasonOf } from "./workspace/daemon.js";
import { type Document, pathOf } from "./workspace/documents.js";
import type { RootModule, Scope } from "./workspace/root-module.js";
import type { Workspace } from "./workspace/workspace.js";

/** A request about an open file. */
export interface Question {
  readonly document: Document;
  readonly root: RootModule;
  /** As the daemon names the file. */
  readonly filename: string;
  ask<T>(call: (client: Client, scope: Scope, options: { signal: AbortSignal }) => Promise<T>): Promise<T>;
}

/** An edit outdates most answers. But an editor filters completions as the user types on, so it still wants those. */
type SupersededBy = "an edit" | "the next of its kind";

const CLOSING_MS = 1000;

/** Answers the editor's requests, and cancels those whose answers nobody could use any more. */
export class Requests {
  private readonly pending = new Set<{ readonly kind: unknown; readonly controller: AbortController }>();

  constructor(private readonly workspace: Workspace) {}

  /** Makes a feature into a handler, which gives null for a file that is not open. */
  handler<Params extends { textDocument: { uri: string } }, Result>(
    feature: (question: Question, params: Params) => Promise<Result>,
    supersededBy: SupersededBy = "an edit",
  ): (params: Params, token: CancellationToken) => Promise<Result | null> {
    return async (params, token) => {
      const document = this.workspace.documents.get(pathOf(params.textDocument.uri) ?? "");
      if (!document) return null;
      const kind = supersededBy === "an edit" ? undefined : feature;
      if (kind) this.supersede(kind);
      return await this.cancellable(token, kind, async (signal) => {
        const root = await this.workspace.rootOf(document.path);
        const ask: Question["ask"] = (call) => root.ask((client, scope) => call(client, scope, { signal }), signal);
        return feature({ document, root, filename: root.filename(document.path), ask }, params);
      });
    };
  }

  /** Work of no `kind` is superseded by an edit. */
  async cancellable<T>(token: CancellationToken, kind: unknown, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const controller = new AbortController();
    const { signal } = controller;
    const cancel = (): void => controller.abort(new ResponseError(LSPErrorCodes.RequestCancelled, "Cancelled."));
    if (token.isCancellationRequested) cancel();
    const listener = token.onCancellationRequested(cancel);
    const request = { kind, controller };
    this.pending.add(request);
    try {
      const result = await work(signal);
      signal.throwIfAborted();
      return result;
    } catch (thrown) {
      throw signal.aborted ? signal.reason : new ResponseError(LSPErrorCodes.RequestFailed, reasonOf(thrown));
    } finally {
      listener.dispose();
      this.pending.delete(request);
    }
  }

  edited(): void {
    this.supersede(undefined);
  }

  /** Waits a little, so that the daemon hears that a plan is cancelled. */
  async close(): Promise<void> {
    for (const { kind } of this.pending) this.supersede(kind);
    for (const end = Date.now() + CLOSING_MS; this.pending.size > 0 && Date.now() < end; ) await sleep(10);
  }

  private supersede(kind: unknown): void {
    for (const request of this.pending) {
      if (request.kind === kind)
        request.controller.abort(new ResponseError(LSPErrorCodes.ContentModified, "Outdated."));
    }
  }
}
