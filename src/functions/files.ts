import { hash } from "node:crypto";
import { posix } from "node:path";
import type { ValueFunction } from "../hcl/index.js";
import { BOOL, boolValue, STRING, setType, setValue, stringValue } from "../values/index.js";
import { define, param } from "./define.js";
import { findFiles } from "./files/glob.js";
import { baseName, cleanPath, directoryName, expandHome, relativePath } from "./files/paths.js";
import { fileExists, readBytes, readText } from "./files/reading.js";
import { writeBase64 } from "./formats/bytes.js";
import type { FunctionHost } from "./host.js";

/** Functions that look at the disk. Their names start with "file", which is how `templatestring` tells them. */
export function fileFunctions(host: FunctionHost): Record<string, ValueFunction> {
  const digest = (algorithm: string, encoding: "hex" | "base64"): ValueFunction =>
    ofPath((path) => hash(algorithm, readBytes(host, path), encoding));
  return {
    file: ofPath((path) => readText(host, path)),
    filebase64: ofPath((path) => writeBase64(readBytes(host, path))),
    filemd5: digest("md5", "hex"),
    filesha1: digest("sha1", "hex"),
    filesha256: digest("sha256", "hex"),
    filesha512: digest("sha512", "hex"),
    filebase64sha256: digest("sha256", "base64"),
    filebase64sha512: digest("sha512", "base64"),
    fileexists: define({
      parameters: [param.string("path")],
      returns: BOOL,
      call: (path) => boolValue(fileExists(host, path)),
    }),
    // As in Terraform, the path may hold wildcards too, and its `~` is not expanded.
    fileset: define({
      parameters: [param.string("path"), param.string("pattern")],
      returns: setType(STRING),
      call(path, pattern) {
        const base = cleanPath(path);
        const names = findFiles(host, cleanPath(base, pattern)).map((file) => stringValue(relativePath(base, file)));
        return setValue(STRING, names);
      },
    }),
  };
}

/** Functions of a path's text alone. */
export function pathFunctions(host: FunctionHost): Record<string, ValueFunction> {
  return {
    abspath: ofPath((path) => posix.resolve(host.rootDirectory, path)),
    basename: ofPath(baseName),
    dirname: ofPath(directoryName),
    pathexpand: ofPath((path) => expandHome(path, host.homeDirectory)),
  };
}

function ofPath(answer: (path: string) => string): ValueFunction {
  return define({ parameters: [param.string("path")], returns: STRING, call: (path) => stringValue(answer(path)) });
}
