import { messageOf } from "../../diagnostics/index.js";
import { FunctionError } from "../../hcl/index.js";
import { quoteString } from "../../values/index.js";
import { readUtf8 } from "../formats/bytes.js";
import type { FunctionHost } from "../host.js";
import { cleanPath, directoryName, expandHome } from "./paths.js";

// Each path here is a function's first argument.

export function readBytes(host: FunctionHost, path: string): Uint8Array {
  const location = locate(host, path);
  // Modules name it to mean "no content", and the host reads no devices.
  if (location === "/dev/null") return new Uint8Array(0);
  const bytes = accessing(path, () => host.readFile(location));
  if (bytes) return bytes;
  const advice = "Functions run before anything is applied, so they can read only files that exist by then.";
  throw new FunctionError(`There is no file ${quoteString(path)}. ${advice}`, 0);
}

export function readText(host: FunctionHost, path: string): string {
  const bytes = readBytes(host, path);
  const isUtf16 = (bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] === 0xfe && bytes[1] === 0xff);
  const complaint = isUtf16
    ? 'is in UTF-16. Save it as UTF-8, or read it with textdecodebase64(filebase64(path), "UTF-16")'
    : "is not text in UTF-8. Save it so, or read its bytes with filebase64";
  return readUtf8(bytes, `${quoteString(path)} ${complaint}.`);
}

/** Anything there but a plain file is an error, and so is a path that leads through a file. */
export function fileExists(host: FunctionHost, path: string): boolean {
  const location = locate(host, path);
  return accessing(path, () => {
    const kind = host.fileKind(location);
    if (kind === "file") return true;
    if (kind) throw new Error(kind === "directory" ? "it is a directory" : "it is not a plain file");
    for (let parent = directoryName(location); parent !== directoryName(parent); parent = directoryName(parent)) {
      const parentKind = host.fileKind(parent);
      if (parentKind === "directory") break;
      if (parentKind) throw new Error(`${quoteString(parent)} is not a directory`);
    }
    return false;
  });
}

/** Turns a failure of the host into one of the function. */
export function accessing<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (thrown) {
    throw new FunctionError(`${quoteString(path)} cannot be read: ${messageOf(thrown)}.`, 0);
  }
}

function locate(host: FunctionHost, path: string): string {
  return cleanPath(expandHome(path, host.homeDirectory));
}
