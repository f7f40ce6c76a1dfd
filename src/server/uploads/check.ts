import { dirname } from "node:path";
import type { Upload } from "../../gen/furrow/v1/configuration_pb.js";
import type { Settings } from "../../settings/index.js";
import { exhausted, invalidArgument } from "../rpc/status.js";

const MAX_NAME_BYTES = 255;
const MAX_PATH_BYTES = 768;

/** Throws a `StatusError` unless its files can be laid out, all of them within one directory. */
export function checkUpload({ files, rootModule }: Upload, settings: Settings): void {
  const most = settings["max-upload-files"];
  if (files.length > most) throw exhausted(settings, "max-upload-files", "The upload has too many files");
  const paths = new Set<string>();
  const directories = new Set<string>();
  const addDirectory = (path: string): void => {
    for (let above = path; above !== "." && !directories.has(above); above = dirname(above)) directories.add(above);
    if (directories.size > most) throw exhausted(settings, "max-upload-files", "The upload has too many directories");
  };
  if (rootModule !== "" && rootModule !== ".") addDirectory(checkedPath(rootModule));
  for (const { path, data } of files) {
    addDirectory(dirname(checkedPath(path)));
    if (paths.has(path)) throw invalidArgument(`The upload has ${JSON.stringify(path)} twice.`);
    paths.add(path);
    if (data.case !== "content" && !/^[0-9a-f]{64}$/.test(data.value ?? "")) {
      throw invalidArgument(`${JSON.stringify(path)} needs its content, or its SHA-256 in lower-case hex.`);
    }
  }
  const clash = files.find(({ path }) => directories.has(path));
  if (clash) throw invalidArgument(`The upload has ${JSON.stringify(clash.path)} as a file and as a directory.`);
}

function checkedPath(path: string): string {
  const names = Buffer.byteLength(path) > MAX_PATH_BYTES ? undefined : path.split("/");
  if (!names || names.some((name) => Buffer.byteLength(name) > MAX_NAME_BYTES)) {
    throw invalidArgument(`A path in an upload can have ${MAX_PATH_BYTES} bytes, and a name in it ${MAX_NAME_BYTES}.`);
  }
  if (names.some((name) => /^\.{0,2}$|[\\\0]/.test(name))) {
    const rule = 'write a relative path, with "/" between names and without "." or ".."';
    throw invalidArgument(`${JSON.stringify(path)} is not a path within the upload: ${rule}.`);
  }
  return path;
}
