import { relative, resolve } from "node:path";
import type { Location } from "vscode-languageserver";
import { type Client, type CollectedPlan, FurrowError, type SourceRange } from "../../client/index.js";
import { rangeOf } from "../positions.js";
import type { Daemon } from "./daemon.js";
import { type Documents, uriOf } from "./documents.js";
import type { Settings } from "./settings.js";

/** The fields with which a request names the configuration and its caller. */
export interface Scope {
  readonly configuration: { readonly ref: { readonly case: "handle"; readonly value: string } };
  readonly environment: { readonly variables: Record<string, string>; readonly workingDirectory: string };
}

type Basis = NonNullable<NonNullable<Parameters<Client["describe"]>[0]>["basis"]>;

interface Opened {
  readonly client: Client;
  readonly handle: string;
  /** The documents that the daemon has. */
  overlaid: Documents;
}

/** A configuration that is open in the daemon, with the editor's text laid over it. */
export class RootModule {
  /** The speculative plan, until the text changes. */
  plan: CollectedPlan | undefined;
  private opened: Opened | undefined;
  private syncing: Promise<unknown> = Promise.resolve();

  constructor(
    readonly directory: string,
    private readonly daemon: Daemon,
    private readonly documents: Documents,
    private readonly settings: Settings,
  ) {}

  /** Makes a call once the daemon has the current text. It is made again if the daemon has lost what it held. */
  ask<T>(call: (client: Client, scope: Scope) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const environment = { variables: this.settings.variables, workingDirectory: this.directory };
    return this.daemon.retrying(async (client) => {
      const synced = this.syncing.then(() => this.sync(client));
      this.syncing = synced.catch(() => {});
      const opened = await synced;
      try {
        return await call(client, { configuration: { ref: { case: "handle", value: opened.handle } }, environment });
      } catch (thrown) {
        if (isNotFound(thrown) && this.opened === opened) void this.close();
        throw thrown;
      }
    }, signal);
  }

  /** What values are evaluated against. */
  get basis(): Basis {
    const handle = this.plan?.succeeded ? this.plan.summary.planHandle : "";
    if (handle) return { against: { case: "plan", value: { ref: { case: "handle", value: handle } } } };
    return this.settings.state ? { against: { case: "state", value: this.settings.state } } : {};
  }

  /** As the daemon names the file. */
  filename(path: string): string {
    return relative(this.directory, path);
  }

  /** Undefined if the range is in no file. */
  pathAt(range: SourceRange | undefined): string | undefined {
    return range?.filename && !/^<.*>$/.test(range.filename) ? resolve(this.directory, range.filename) : undefined;
  }

  locations(ranges: readonly (SourceRange | undefined)[]): Location[] {
    return ranges.flatMap((range) => {
      const path = this.pathAt(range);
      return path ? { uri: uriOf(path, this.documents), range: rangeOf(range) } : [];
    });
  }

  dropPlan(): void {
    const handle = this.plan?.summary.planHandle;
    this.plan = undefined;
    if (handle) void this.opened?.client.closePlan({ handle }).catch(() => {});
  }

  /** Handles that cannot be closed expire. A later call opens the configuration again. */
  async close(): Promise<void> {
    this.dropPlan();
    const { opened } = this;
    this.opened = undefined;
    await opened?.client.closeConfiguration({ handle: opened.handle }).catch(() => {});
  }

  private async sync(client: Client): Promise<Opened> {
    if (this.opened?.client !== client) {
      this.plan = undefined;
      const { handle } = await client.openConfiguration({ source: { case: "directory", value: this.directory } });
      this.opened = { client, handle, overlaid: new Map() };
    }
    const { opened } = this;
    const current = new Map(this.documents);
    const files = [...new Set([...current.keys(), ...opened.overlaid.keys()])]
      .filter((path) => current.get(path) !== opened.overlaid.get(path))
      .map((path) => {
        const document = current.get(path);
        return { path: this.filename(path), ...(document && { text: document.text }) };
      });
    try {
      if (files.length > 0) await client.overlayFiles({ handle: opened.handle, files });
    } catch (thrown) {
      if (isNotFound(thrown)) void this.close();
      throw thrown;
    }
    opened.overlaid = current;
    return opened;
  }
}

function isNotFound(thrown: unknown): boolean {
  return thrown instanceof FurrowError && thrown.code === "not_found";
}
