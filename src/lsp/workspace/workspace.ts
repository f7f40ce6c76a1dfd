import { existsSync, readdirSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { Daemon } from "./daemon.js";
import type { Document } from "./documents.js";
import { RootModule } from "./root-module.js";
import type { Settings } from "./settings.js";

/** The open files, and the root module that each is seen from. */
export class Workspace {
  readonly documents = new Map<string, Document>();
  readonly daemon = new Daemon();
  /** By the directory of an open file. */
  private readonly searches = new Map<string, Promise<RootModule>>();
  private readonly owners = new Map<string, RootModule>();

  constructor(readonly settings: Settings) {}

  get roots(): ReadonlySet<RootModule> {
    return new Set(this.owners.values());
  }

  /** The open files that are seen from this root module. */
  documentsOf(root: RootModule): Document[] {
    return [...this.documents.values()].filter(({ path }) => this.owners.get(dirname(path)) === root);
  }

  rootOf(path: string): Promise<RootModule> {
    const directory = dirname(path);
    const known = this.searches.get(directory);
    if (known) return known;
    // One at a time, so that a directory never gets two.
    const search = Promise.allSettled(this.searches.values()).then(async () => {
      const root = await this.search(directory);
      this.owners.set(directory, root);
      return root;
    });
    this.searches.set(directory, search);
    search.catch(() => this.searches.delete(directory));
    return search;
  }

  /** Closes the root modules that no open file needs any more. */
  async prune(): Promise<void> {
    await Promise.allSettled(this.searches.values());
    const before = this.roots;
    const needed = new Set([...this.documents.keys()].map((path) => dirname(path)));
    for (const directory of this.owners.keys()) {
      if (needed.has(directory)) continue;
      this.owners.delete(directory);
      this.searches.delete(directory);
    }
    const after = this.roots;
    await Promise.all([...before].filter((root) => !after.has(root)).map((root) => root.close()));
  }

  async close(): Promise<void> {
    this.documents.clear();
    await this.prune();
    await this.daemon.close();
  }

  /** A module is best seen from a root that calls it, which has its inputs, its state and its providers. */
  private async search(directory: string): Promise<RootModule> {
    const { rootModules, folders } = this.settings;
    if (rootModules.includes(directory) || existsSync(join(directory, ".terraform"))) return this.rootAt(directory);
    const open = [...this.roots].map((root) => root.directory);
    for (const candidate of new Set([...rootModules, ...modulesAbove(directory, folders), ...open])) {
      if (candidate === directory) continue;
      const root = this.rootAt(candidate);
      const { symbols } = await root.ask((client, scope) => client.listSymbols(scope));
      const name = root.filename(directory);
      if (symbols.some((symbol) => symbol.directory === name)) return root;
      if (!this.roots.has(root)) await root.close();
    }
    return this.rootAt(directory);
  }

  private rootAt(directory: string): RootModule {
    const open = [...this.roots].find((root) => root.directory === directory);
    return open ?? new RootModule(directory, this.daemon, this.documents, this.settings);
  }
}

/** Within the editor's folders, the outermost first. */
function modulesAbove(directory: string, folders: readonly string[]): string[] {
  const parent = dirname(directory);
  const inside = folders.some((folder) => join(parent, sep).startsWith(join(folder, sep)));
  if (!inside || parent === directory) return [];
  return [...modulesAbove(parent, folders), ...(holdsModule(parent) ? [parent] : [])];
}

function holdsModule(directory: string): boolean {
  try {
    return readdirSync(directory).some((name) => /\.tf(\.json)?$/.test(name));
  } catch {
    return false;
  }
}
