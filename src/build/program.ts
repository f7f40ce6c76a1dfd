// The command, the two servers and the worker are each one CommonJS file, a program, with its bytecode beside it.
// Compiling one anew would take longer than a small plan does.

// An import would run each of the module's lazy getters, and so load the streams and more.
const { readFileSync } = process.getBuiltinModule("node:fs");
const { createRequire } = process.getBuiltinModule("node:module");
const { Script } = process.getBuiltinModule("node:vm");
const { fileURLToPath } = process.getBuiltinModule("node:url");

/** Runs a program, and returns its exports. Bytecode that is missing or does not fit only costs time. */
export function runProgram(url: URL): unknown {
  const path = fileURLToPath(url);
  const source = readFileSync(path);
  const script = compile(path, source, bytecodeOf(path, source));
  const requirePackage = createRequire(path);
  const require = (name: string): unknown =>
    name.startsWith("./") ? runProgram(new URL(name, url)) : requirePackage(name);
  const module = { exports: {} };
  script.runInThisContext()(module, module.exports, require, url.href);
  return module.exports;
}

/** What a program's `.bytecode` file holds. V8 checks only a source's length, so the source is in there too. */
export function bytecodeFile(path: string, compiling: <T>(work: () => T) => T): Buffer {
  const source = readFileSync(path);
  return Buffer.concat([ENGINE, source, compiling(() => compile(path, source, undefined)).createCachedData()]);
}

const ENGINE = Buffer.from(`${process.version} ${process.platform} ${process.arch}\n`);

function compile(filename: string, source: Buffer, cachedData: Buffer | undefined): InstanceType<typeof Script> {
  return new Script(`(function (module, exports, require, programUrl) {${source}\n})`, { filename, cachedData });
}

/** V8 goes on to refuse bytecode that is cut short, or was made under other flags. */
function bytecodeOf(path: string, source: Buffer): Buffer | undefined {
  let file: Buffer;
  try {
    file = readFileSync(`${path}.bytecode`);
  } catch {
    return undefined;
  }
  const end = ENGINE.length + source.length;
  const fits = ENGINE.equals(file.subarray(0, ENGINE.length)) && source.equals(file.subarray(ENGINE.length, end));
  return fits && file.length > end ? file.subarray(end) : undefined;
}
