import { createHash } from "node:crypto";
import { STATUS_CODES } from "node:http";
import { unescape as decodePercents } from "node:querystring";
import { setTimeout as sleep } from "node:timers/promises";
import type { Dispatcher } from "undici";
import { OutOfBounds } from "../../confinement/index.js";
import type { ServiceOptions } from "../remote/service.js";
import { createTransport, type Transport } from "../remote/transport.js";
import { invalidSetting } from "../settings/settings.js";

export interface Reply {
  readonly status: number;
  readonly body: Buffer;
}

const MAX_REDIRECTS = 5;
const REDIRECTS = new Set([300, 301, 302, 303, 307, 308]);

/** Sends requests with the backend's credentials, and repeats those that fail for a reason that may pass. */
export class HttpClient {
  readonly secrets: readonly (string | undefined)[];
  readonly #login: string | undefined;
  readonly #transport: Transport;
  readonly #retries: number;
  readonly #waitSeconds: { readonly min: number; readonly max: number };

  constructor(options: ServiceOptions, addresses: readonly (URL | undefined)[]) {
    const { settings } = options;
    const text = (name: string): string | undefined => settings.text(name, variableFor(name));
    const count = (name: string): number | undefined => settings.count(name, variableFor(name));
    const [username, password] = [text("username"), text("password")];
    const [cert, key] = [text("client_certificate_pem"), text("client_private_key_pem")];
    if (!cert !== !key) throw invalidSetting("client_certificate_pem", 'and "client_private_key_pem" go together');
    const rejectUnauthorized = !settings.flag("skip_cert_verification");

    this.secrets = [password, ...addresses.flatMap((url) => [url?.password, url?.search])];
    this.#login = username && `${username}:${password ?? ""}`;
    this.#transport = createTransport(options, {
      ca: text("client_ca_certificate_pem"),
      cert,
      key,
      rejectUnauthorized,
    });
    this.#retries = count("retry_max") ?? 2;
    this.#waitSeconds = { min: count("retry_wait_min") ?? 1, max: count("retry_wait_max") ?? 30 };
  }

  async send(method: string, url: URL, body?: Buffer): Promise<Reply> {
    for (let retry = 0; ; retry++) {
      const isLast = retry === this.#retries;
      try {
        const reply = await this.#follow(method, url, body);
        if (isLast || !(reply.status === 429 || (reply.status >= 500 && reply.status !== 501))) return reply;
      } catch (thrown) {
        if (isLast || thrown instanceof OutOfBounds) throw thrown;
      }
      await sleep(1000 * Math.min(this.#waitSeconds.max, this.#waitSeconds.min * 2 ** retry));
    }
  }

  async #follow(method: string, first: URL, body: Buffer | undefined): Promise<Reply> {
    let url = first;
    let login = this.#login ?? (url.username && decodePercents(`${url.username}:${url.password}`));
    // A write that is redirected may become a read, and seem to succeed.
    for (let left = method === "GET" ? MAX_REDIRECTS : 0; ; left--) {
      const response = await this.#request(method, url, login, body);
      const reply = { status: response.statusCode, body: Buffer.from(await response.body.arrayBuffer()) };
      const [location] = [response.headers.location].flat();
      if (left === 0 || !location || !REDIRECTS.has(reply.status)) return reply;
      const next = new URL(location, url);
      if (next.origin !== url.origin) login = "";
      url = next;
    }
  }

  async #request(method: string, url: URL, login: string, body: Buffer | undefined): Promise<Dispatcher.ResponseData> {
    return (await this.#transport(url)).request({
      origin: url.origin,
      path: url.pathname + url.search,
      // The library sends any method, though its type names only the usual ones.
      method: method as Dispatcher.HttpMethod,
      headers: {
        authorization: login ? `Basic ${Buffer.from(login).toString("base64")}` : undefined,
        "content-type": body && "application/json",
        "content-md5": body && createHash("md5").update(body).digest("base64"),
      },
      body,
    });
  }
}

/** The body is never shown: a server may repeat in it what it was sent. */
export function expectStatus({ status }: Reply, ...expected: number[]): void {
  if (expected.includes(status)) return;
  const hint = status === 401 || status === 403 ? '. Check "username" and "password"' : "";
  throw new Error(`the server answered ${status} ${STATUS_CODES[status] ?? ""}${hint}`);
}

export function variableFor(setting: string): string {
  return `TF_HTTP_${setting.toUpperCase()}`;
}
