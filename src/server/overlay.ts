import { isAbsolute, resolve } from "node:path";
import type { OverlayFilesRequest } from "../gen/furrow/v1/configuration_pb.js";
import type { Site } from "./jobs.js";
import { invalidArgument, StatusError } from "./rpc/status.js";

/** Every job is sent a copy. */
const MAX_CHARACTERS = 32 << 20;
const MAX_PATH_LENGTH = 4096;

/** A new overlay, so that the jobs which have the old one see no change. */
export function overlaid(site: Site, { files, replace }: OverlayFilesRequest): ReadonlyMap<string, string> {
  const overlay = new Map(replace ? [] : site.overlay);
  let pathsLength = 0;
  for (const { path, text } of files) {
    if (path.length > MAX_PATH_LENGTH)
      throw invalidArgument(`An overlaid path can have ${MAX_PATH_LENGTH} characters.`);
    pathsLength += site.directory.length + path.length;
    if (pathsLength > MAX_CHARACTERS) throw tooLarge();
    if (isAbsolute(path) || path.includes("\0") || /(^|\/)\.{0,2}$/.test(path)) {
      throw invalidArgument("An overlaid file needs the path of a file, relative to the root module's directory.");
    }
    if (text === undefined) overlay.delete(resolve(site.directory, path));
    else overlay.set(resolve(site.directory, path), text);
  }
  let size = 0;
  for (const [path, text] of overlay) size += path.length + text.length;
  if (size <= MAX_CHARACTERS) return overlay;
  throw tooLarge();
}

function tooLarge(): StatusError {
  return new StatusError("RESOURCE_EXHAUSTED", `An overlay can hold at most ${MAX_CHARACTERS} characters.`);
}
