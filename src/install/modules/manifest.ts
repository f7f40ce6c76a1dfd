import { mkdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { decodeManifest, type InstalledModule } from "../../config/index.js";
import { compareText } from "../../values/index.js";
import { readIfPresent, replaceFile } from "../files.js";
import { dataDirectory, type Site } from "../project.js";

/** What `modules.json` lists, by key. A damaged file lists nothing, so its modules are installed again. */
export async function readManifest(site: Site): Promise<Map<string, InstalledModule>> {
  return new Map(decodeManifest((await readIfPresent(pathOf(site)))?.toString() ?? ""));
}

export async function writeManifest(site: Site, modules: ReadonlyMap<string, InstalledModule>): Promise<void> {
  const root: InstalledModule = { source: "", version: undefined, directory: "." };
  const entries = [...new Map([...modules, ["", root]])]
    .sort(([a], [b]) => compareText(a, b))
    .map(([key, { source, version, directory }]) => ({ Key: key, Source: source, Version: version, Dir: directory }));
  const text = JSON.stringify({ Modules: entries });
  const path = pathOf(site);
  const old = await readIfPresent(path);
  if (old ? old.toString() === text : entries.length === 1) return;
  await mkdir(dirname(path), { recursive: true });
  await replaceFile(path, text);
}

function pathOf(site: Site): string {
  return join(dataDirectory(site), "modules/modules.json");
}
