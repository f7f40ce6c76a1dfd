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
const cache = new Map<string, { readonly parsed: ParsedFile; readonly weight: number }>();
let totalWeight = 0;

export function parseFile(path: string, bytes: Uint8Array): ParsedFile {
  const weight = bytes.length + OVERHEAD;
  if (weight > CAPACITY) return parse(path, bytes);

  const key = createHash("sha256").update(bytes).digest("base64") + path;
  const entry = cache.get(key) ?? { parsed: parse(path, bytes), weight };
  if (!cache.delete(key)) totalWeight += weight;
  cache.set(key, entry);
  for (const [oldKey, old] of cache) {
    if (totalWeight <= CAPACITY) break;
    cache.delete(oldKey);
    totalWeight -= old.weight;
  }
  return entry.parsed;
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
