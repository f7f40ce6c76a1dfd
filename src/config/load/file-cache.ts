import { createHash } from "node:crypto";
import { type Diagnostic, type Diagnostics, decodeText, hasErrors, type SourceFile } from "../../diagnostics/index.js";
import { type Body, EMPTY_BODY, parseJsonBody, parseNative } from "../../hcl/index.js";
import { type ConfigFile, decodeFile } from "../blocks/file.js";

export interface ParsedFile {
  readonly file: ConfigFile;
  readonly diagnostics: readonly Diagnostic[];
  /** False after a syntax error, when declarations may be missing. */
  readonly intact: boolean;
  /** Undefined if the bytes are not text. */
  readonly source: SourceFile | undefined;
  readonly body: Body;
  /** Those of `diagnostics` that come from the parser. */
  readonly syntaxErrors: readonly Diagnostic[];
}

/** In bytes of source, whose trees take some twenty times as much. Each file counts for a little more than its size. */
const CAPACITY = 4 * 1024 * 1024;
const OVERHEAD = 256;

/** From the least recently used to the most. Ranges hold a file's name, so that is part of the key. */
const cache = new Map<string, { readonly parsed: ParsedFile; readonly path: string; readonly weight: number }>();
let totalWeight = 0;
/** Each keystroke makes a version that nobody asks for again, and keeping them all makes collections long. */
const latestUnsaved = new Map<string, string>();

export function parseFile(path: string, bytes: Uint8Array, unsaved: boolean = false): ParsedFile {
  const weight = bytes.length + OVERHEAD;
  if (weight > CAPACITY) return parse(path, bytes);

  const key = createHash("sha256").update(bytes).digest("base64") + path;
  if (unsaved && !cache.has(key)) {
    forget(latestUnsaved.get(path) ?? "");
    latestUnsaved.set(path, key);
  }
  const entry = cache.get(key) ?? { parsed: parse(path, bytes), path, weight };
  if (!cache.delete(key)) totalWeight += weight;
  cache.set(key, entry);
  for (const oldKey of cache.keys()) {
    if (totalWeight <= CAPACITY) break;
    forget(oldKey);
  }
  return entry.parsed;
}

function forget(key: string): void {
  const entry = cache.get(key);
  if (!entry) return;
  cache.delete(key);
  totalWeight -= entry.weight;
  if (latestUnsaved.get(entry.path) === key) latestUnsaved.delete(entry.path);
}

function parse(path: string, bytes: Uint8Array): ParsedFile {
  const diagnostics: Diagnostics = [];
  const source = decodeText(path, bytes, diagnostics);
  const body = source ? (path.endsWith(".json") ? parseJsonBody : parseNative)(source, diagnostics) : EMPTY_BODY;
  const syntaxErrors = [...diagnostics];
  const intact = !hasErrors(diagnostics);
  const override = /(^|[/_])override\.(tf|tofu)(\.json)?$/.test(path);
  return { file: decodeFile(body, { diagnostics, override }), diagnostics, intact, source, body, syntaxErrors };
}
