import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type ProviderSource, parseProviderSource } from "../../addresses/index.js";
import {
  formatVersionConstraints,
  parseVersion,
  parseVersionConstraints,
  type VersionConstraint,
} from "../../config/index.js";
import { type Diagnostic, type Diagnostics, decodeText, error, type Range } from "../../diagnostics/index.js";
import { type Attribute, type Block, evaluateConstant, parseNative } from "../../hcl/index.js";
import { compareText, isSequence, quoteString, type Value } from "../../values/index.js";
import { readIfPresent, replaceFile } from "../files.js";

export const LOCK_FILE = ".terraform.lock.hcl";

export interface LockedProvider {
  readonly source: ProviderSource;
  readonly version: string;
  /** In canonical form; empty if there are none. */
  readonly constraints: string;
  readonly hashes: readonly string[];
}

export interface LockFile {
  readonly exists: boolean;
  /** Empty if it cannot be read. */
  readonly text: string;
  /** The comment at its top, which we keep, so that taking turns with Terraform changes no more than it must. */
  readonly header: string;
  readonly providers: ReadonlyMap<ProviderSource, LockedProvider>;
}

const HEADER = "# The provider versions and hashes that init selected. Commit this file, and let init edit it.\n";

export async function readLockFile(directory: string, diagnostics: Diagnostics): Promise<LockFile> {
  const providers = new Map<ProviderSource, LockedProvider>();
  const bytes = await readIfPresent(join(directory, LOCK_FILE));
  const file = bytes && decodeText(LOCK_FILE, bytes, diagnostics);
  if (!file) return { exists: bytes !== undefined, text: "", header: HEADER, providers };
  // Such a file would be one long comment, and its hashes would silently stop counting.
  if (/\r(?!\n)/.test(file.text)) {
    diagnostics.push(invalid("Its lines end in carriage returns alone.", { file, start: 0, end: 0 }));
  }

  const schema = { blocks: [{ type: "provider", labels: ["source"] }] };
  for (const block of parseNative(file, diagnostics).content(schema, diagnostics).blocks) {
    const provider = readProvider(block, diagnostics);
    if (!provider) continue;
    if (providers.has(provider.source))
      diagnostics.push(invalid("This provider has an entry already.", block.headerRange));
    providers.set(provider.source, provider);
  }
  return {
    exists: true,
    text: file.text,
    header: /^(#.*\n)+/.exec(file.text.replaceAll("\r", ""))?.[0] ?? HEADER,
    providers,
  };
}

/** The providers that the file names, by a glance at it. Empty if it cannot be read. */
export function lockedSources(directory: string): Set<ProviderSource> {
  try {
    const labels = readFileSync(join(directory, LOCK_FILE), "utf8").matchAll(/^\s*provider\s+"([^"]+)"/gm);
    return new Set(Array.from(labels, ([, source = ""]) => source));
  } catch {
    return new Set();
  }
}

export function writeLockFile(directory: string, header: string, providers: readonly LockedProvider[]): Promise<void> {
  const blocks = providers.toSorted((a, b) => compareText(a.source, b.source)).map(formatProvider);
  return replaceFile(join(directory, LOCK_FILE), [header, ...blocks].join("\n"));
}

export function lockedProvider(
  source: ProviderSource,
  version: string,
  constraints: readonly VersionConstraint[],
  hashes: Iterable<string>,
): LockedProvider {
  return {
    source,
    version,
    constraints: formatVersionConstraints(constraints),
    hashes: [...new Set(hashes)].sort(compareText),
  };
}

function formatProvider({ source, version, constraints, hashes }: LockedProvider): string {
  const lines = constraints
    ? [`version     = ${quoteString(version)}`, `constraints = ${quoteString(constraints)}`]
    : [`version = ${quoteString(version)}`];
  const hashLines = hashes.length > 0 ? ["hashes = [", ...hashes.map((hash) => `  ${quoteString(hash)},`), "]"] : [];
  return `provider ${quoteString(source)} {\n${[...lines, ...hashLines].map((line) => `  ${line}\n`).join("")}}\n`;
}

const PROVIDER_SCHEMA = {
  attributes: [{ name: "version", required: true }, { name: "constraints" }, { name: "hashes" }],
};

function readProvider(block: Block, diagnostics: Diagnostics): LockedProvider | undefined {
  const { attributes } = block.body.content(PROVIDER_SCHEMA, diagnostics);
  const read = <T>(
    attribute: Attribute | undefined,
    parse: (value: Value) => T | undefined,
    shape: string,
  ): T | undefined => {
    const parsed = attribute && parse(evaluateConstant(attribute.expression, diagnostics));
    if (attribute && !parsed) diagnostics.push(invalid(`This must be ${shape}.`, attribute.expression.range));
    return parsed;
  };
  const version = read(attributes.get("version"), (value) => parseVersion(textOf(value)), 'a version such as "1.2.3"');
  const constraints = read(
    attributes.get("constraints"),
    (value) => parseVersionConstraints(textOf(value)),
    "a version constraint",
  );
  const hashes = read(attributes.get("hashes"), parseHashes, 'a list of hashes such as "h1:..."');

  const [source = ""] = block.labels;
  if (parseProviderSource(source) !== source) {
    diagnostics.push(
      invalid("This must be a provider's host, namespace and type, in lower case.", block.labelRanges[0]),
    );
    return undefined;
  }
  return version && lockedProvider(source, version.text, constraints ?? [], hashes ?? []);
}

function parseHashes(value: Value): string[] | undefined {
  const hashes = isSequence(value) ? value.elements.map(textOf) : [];
  return hashes.length > 0 && hashes.every((hash) => /^\w+:./.test(hash)) ? hashes : undefined;
}

function textOf(value: Value): string {
  return value.kind === "string" ? value.value : "";
}

function invalid(problem: string, range: Range | undefined): Diagnostic {
  return error(
    "Invalid lock file",
    `${problem} Restore the file from version control, or remove it and run "furrow init".`,
    range,
  );
}
