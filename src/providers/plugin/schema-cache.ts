import { createHash, randomUUID } from "node:crypto";
import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { type EncodedSchema, PluginSchema } from "./plugin-schema.js";

const SCHEMAS_IN_MEMORY = 16;

/**
 * Providers' schemas by the hash of their files, in memory and on disk. A worker keeps one for its whole life, and
 * all share the directory. A disk that fails, or a file that is damaged, only makes it miss.
 */
export class SchemaCache {
  private readonly directory: string;
  /** The most recently used is last. */
  private readonly recent = new Map<string, PluginSchema>();

  constructor(cacheDirectory: string) {
    this.directory = join(cacheDirectory, "schemas-v1");
  }

  async get(hash: string): Promise<PluginSchema | undefined> {
    const schema = this.recent.get(hash) ?? (await this.read(hash).catch(() => undefined));
    if (schema) this.remember(hash, schema);
    return schema;
  }

  async set(hash: string, schema: PluginSchema): Promise<void> {
    this.remember(hash, schema);
    const temporary = join(this.directory, `${randomUUID()}.partial`);
    try {
      await mkdir(this.directory, { recursive: true });
      await writeFile(temporary, pack(schema.encoded));
      await rename(temporary, this.pathOf(hash));
    } catch {
      await rm(temporary, { force: true }).catch(() => {});
    }
  }

  private async read(hash: string): Promise<PluginSchema | undefined> {
    const encoded = unpack(await readFile(this.pathOf(hash)));
    return encoded && new PluginSchema(encoded);
  }

  private remember(hash: string, schema: PluginSchema): void {
    this.recent.delete(hash);
    this.recent.set(hash, schema);
    for (const oldest of this.recent.keys()) {
      if (this.recent.size > SCHEMAS_IN_MEMORY) this.recent.delete(oldest);
    }
  }

  private pathOf(hash: string): string {
    return join(this.directory, createHash("sha256").update(hash).digest("hex"));
  }
}

// A file is three 32-bit numbers (a checksum of the rest, the protocol, the first reply's length) and both replies.
const HEADER_BYTES = 12;

function pack({ protocol, schemas, identities }: EncodedSchema): Buffer {
  const file = Buffer.concat([Buffer.alloc(HEADER_BYTES), schemas, identities]);
  file.writeUInt32BE(protocol, 4);
  file.writeUInt32BE(schemas.length, 8);
  file.writeUInt32BE(crc32(file.subarray(4)), 0);
  return file;
}

function unpack(file: Buffer): EncodedSchema | undefined {
  if (file.length < HEADER_BYTES || file.readUInt32BE(0) !== crc32(file.subarray(4))) return undefined;
  const protocol = file.readUInt32BE(4);
  if (protocol !== 5 && protocol !== 6) return undefined;
  const end = HEADER_BYTES + file.readUInt32BE(8);
  return { protocol, schemas: file.subarray(HEADER_BYTES, end), identities: file.subarray(end) };
}
