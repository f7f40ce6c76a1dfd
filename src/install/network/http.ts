import { createHash } from "node:crypto";
import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import type { Dispatcher } from "undici";
import { messageOf } from "../../diagnostics/index.js";
import { checkDownloadSize } from "../download-size.js";
import type { Oversight, Transfer } from "../events.js";
import type { Site } from "../project.js";
import { Connections } from "./connections.js";
import { redact, shown } from "./redact.js";
import { PassingFailure, requestedWaitMs, withRetries } from "./retry.js";

export interface Request {
  readonly url: URL;
  /** The header. It goes to the origin of `url`, and no other. */
  readonly authorization?: string | undefined;
}

export interface Document {
  /** After redirects. */
  readonly url: URL;
  readonly bytes: Buffer;
  header(name: string): string | undefined;
}

/** A refusal that asking again would not change. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

interface Response extends Omit<Document, "bytes"> {
  readonly body: AsyncIterable<Buffer>;
}

const DEFAULT_RETRIES = 4;
const MAX_REDIRECTS = 10;
const MAX_DOCUMENT_BYTES = 32 << 20;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const PASSING_STATUSES = new Set([408, 429, 500, 502, 503, 504]);
const PASSING_CODES =
  /^(ECONN\w+|EPIPE|ETIMEDOUT|EAI_AGAIN|E\w+UNREACH|UND_ERR_(SOCKET|\w+_TIMEOUT|\w+_LENGTH_MISMATCH))$/;

/** GET, with redirects and retries, for one caller. Errors' messages are for users, and hold no secret. */
export class Http {
  private readonly connections: Connections;
  private readonly retries: number;

  constructor(
    private readonly site: Site,
    private readonly oversight: Oversight,
  ) {
    const retries = site.environment.TF_REGISTRY_DISCOVERY_RETRY ?? "";
    this.retries = /^\d+$/.test(retries) ? Number(retries) : DEFAULT_RETRIES;
    this.connections = new Connections(site);
  }

  get(request: Request): Promise<Document> {
    return this.exchange(request, async ({ url, header, body }) => {
      const chunks: Buffer[] = [];
      let size = 0;
      for await (const chunk of body) {
        size += chunk.length;
        if (size > MAX_DOCUMENT_BYTES) throw new Error(`The answer of ${shown(url)} is too large.`);
        chunks.push(chunk);
      }
      return { url, header, bytes: Buffer.concat(chunks) };
    });
  }

  /** Gives the file's SHA-256, in hexadecimal. */
  download(request: Request, path: string, onProgress?: (transfer: Transfer) => void): Promise<string> {
    const { site } = this;
    return this.exchange(request, async ({ header, body }) => {
      const hash = createHash("sha256");
      const totalBytes = Number(header("content-length")) || 0;
      async function* counted(): AsyncIterable<Buffer> {
        let receivedBytes = 0;
        for await (const chunk of body) {
          hash.update(chunk);
          receivedBytes += chunk.length;
          checkDownloadSize(site, Math.max(receivedBytes, totalBytes));
          onProgress?.({ receivedBytes, totalBytes });
          yield chunk;
        }
      }
      await pipeline(counted, createWriteStream(path));
      return hash.digest("hex");
    });
  }

  close(): Promise<void> {
    return this.connections.close();
  }

  private exchange<T>(request: Request, read: (response: Response) => Promise<T>): Promise<T> {
    return withRetries(this.retries, this.oversight, async () => read(await this.follow(request)));
  }

  private async follow(request: Request): Promise<Response> {
    let { url, authorization } = request;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const { statusCode: status, headers, body } = await this.send(url, authorization);
      const header = (name: string): string | undefined => [headers[name]].flat()[0];
      if (status >= 200 && status < 300) return { url, header, body: watched(body, url) };

      await body.dump().catch(() => {});
      const next = REDIRECTS.has(status) ? URL.parse(header("location") ?? "", url.href) : null;
      if (!next) throw refusal(url, status, header("retry-after"), authorization !== undefined);
      if (next.protocol !== "https:" && next.protocol !== url.protocol) {
        throw new Error(`${shown(url)} redirects to ${shown(next)}, which is not secure.`);
      }
      if (next.origin !== url.origin) authorization = undefined;
      url = next;
    }
    throw new Error(`${shown(request.url)} redirects more than ${MAX_REDIRECTS} times.`);
  }

  private async send(url: URL, authorization: string | undefined): Promise<Dispatcher.ResponseData> {
    if (!/^https?:$/.test(url.protocol)) throw new Error(`${shown(url)} is not an http or https address.`);
    const pool = await this.connections.to(url);
    const headers = { "user-agent": "Furrow", authorization: authorization ?? ownLogin(url) };
    const { origin, pathname, search } = url;
    return pool
      .request({ method: "GET", origin, path: pathname + search, headers, signal: this.oversight.signal })
      .catch((thrown: unknown) => {
        throw failure(`${shown(url)} could not be reached`, thrown);
      });
  }
}

export function basicAuthorization(user: string, password: string): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`;
}

function ownLogin({ username, password }: URL): string | undefined {
  if (!username && !password) return undefined;
  return basicAuthorization(decodeURIComponent(username), decodeURIComponent(password));
}

async function* watched(body: AsyncIterable<Buffer>, url: URL): AsyncIterable<Buffer> {
  try {
    yield* body;
  } catch (thrown) {
    throw new PassingFailure(failure(`The download of ${shown(url)} was cut short`, thrown).message);
  }
}

function refusal(url: URL, status: number, retryAfter: string | undefined, authorized: boolean): Error {
  const message = `${shown(url)} answered with status ${status}.`;
  if (PASSING_STATUSES.has(status)) return new PassingFailure(message, requestedWaitMs(retryAfter));
  if (status !== 401 && status !== 403) return new HttpError(status, message);
  const advice = authorized ? "It refused the credentials." : "No credentials were sent, and it may need some.";
  return new HttpError(status, `${message} ${advice}`);
}

function failure(what: string, thrown: unknown): Error {
  const code = thrown instanceof Error && "code" in thrown ? String(thrown.code) : "";
  const message = `${what}: ${redact(messageOf(thrown)).trim() || code}.`;
  if (PASSING_CODES.test(code)) return new PassingFailure(message);
  const isUntrusted = /SELF_SIGNED|UNABLE_TO_/.test(code);
  return new Error(isUntrusted ? `${message} If you trust its authority, name that in SSL_CERT_FILE.` : message);
}
