import { posix } from "node:path";
import {
  allModules,
  type Configuration,
  isStackFile,
  type LoadedConfiguration,
  type ParsedFile,
  parseFile,
  type SourceTree,
} from "../../config/index.js";
import { type Diagnostic, offsetAt, type SourceFile } from "../../diagnostics/index.js";
import type { Content } from "../../hcl/index.js";
import { compareText } from "../../values/index.js";
import { contentOf } from "./outline.js";
import { type SourceSymbol, symbolsOf } from "./symbols.js";

/** One file, as far as it could be parsed. */
export interface Document extends Outline {
  readonly file: SourceFile;
  /** The first call that reaches its directory. */
  readonly configuration: Configuration;
  /** It gives values to the root module's variables. */
  readonly isValues: boolean;
  readonly syntaxErrors: readonly Diagnostic[];
}

interface Outline {
  readonly content: Content;
  readonly symbols: readonly SourceSymbol[];
}

export interface Place {
  readonly document: Document;
  readonly offset: number;
}

const MODULE_FILE = /\.(tf|tofu)(\.json)?$/;
const VALUES_FILE = /^[^.].*\.tfvars(\.json)?$/;

const outlines = new WeakMap<ParsedFile, Outline>();

/** The files of a configuration. They come from the loader's cache, so none is parsed twice. */
export class Sources {
  readonly root: Configuration;
  /** In order of name. */
  readonly documents: readonly Document[];
  readonly #modules = new Map<string, Configuration>();

  constructor({ configuration, snapshot }: LoadedConfiguration, tree: SourceTree) {
    this.root = configuration;
    for (const module of allModules(configuration)) {
      if (!this.#modules.has(module.directory)) this.#modules.set(module.directory, module);
    }
    const modules = [...snapshot].filter(([path]) => MODULE_FILE.test(path) || isStackFile(posix.basename(path)));
    this.documents = [...modules, ...valueFiles(tree)]
      .sort(([a], [b]) => compareText(a, b))
      .flatMap(([path, bytes]) => this.#document(path, parseFile(path, bytes, tree.isUnsaved?.(path))) ?? []);
  }

  named(filename: string): Document | undefined {
    const name = posix.normalize(filename);
    return this.documents.find(({ file }) => file.name === name);
  }

  /** `line` counts from 1, and `utf16Offset` from 0. */
  place(filename: string, line: number, utf16Offset: number): Place | undefined {
    const document = this.named(filename);
    return document && { document, offset: offsetAt(document.file, line, utf16Offset) };
  }

  moduleIn(directory: string): Configuration | undefined {
    return this.#modules.get(directory);
  }

  declarations(directory: string, name: string): SourceSymbol[] {
    return this.documents
      .filter(({ configuration }) => configuration.directory === directory)
      .flatMap(({ symbols }) => symbols.filter((symbol) => symbol.name === name));
  }

  #document(path: string, parsed: ParsedFile): Document | undefined {
    const configuration = this.#modules.get(posix.dirname(path));
    if (!configuration || !parsed.source) return undefined;
    const isValues = VALUES_FILE.test(path) && !MODULE_FILE.test(path);
    let outline = outlines.get(parsed);
    if (!outline) {
      const content = contentOf({ type: isValues ? "locals" : "", body: parsed.body });
      outline = { content, symbols: isValues ? [] : symbolsOf(content) };
      outlines.set(parsed, outline);
    }
    return { ...outline, file: parsed.source, configuration, isValues, syntaxErrors: parsed.syntaxErrors };
  }
}

function valueFiles(tree: SourceTree): [string, Uint8Array][] {
  const names = unlessUnreadable(() => tree.list(".")) ?? [];
  return names.flatMap((name): [string, Uint8Array][] => {
    const bytes = VALUES_FILE.test(name) ? unlessUnreadable(() => tree.read(name)) : undefined;
    return bytes ? [[name, bytes]] : [];
  });
}

function unlessUnreadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
