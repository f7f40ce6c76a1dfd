import type { Readable } from "node:stream";
import { buildQueryString, type HttpRequest } from "@smithy/core/protocols";
import type { Dispatcher } from "undici";
import type { Transport } from "../remote/transport.js";

export interface RequestHandler {
  handle(request: HttpRequest): Promise<{
    readonly response: { statusCode: number; headers: Record<string, string>; body: Readable };
  }>;
}

/** Sends the SDK's requests our way, which knows the caller's proxies and certificates. */
export function requestHandler(transport: Transport): RequestHandler {
  return {
    async handle({ protocol, hostname, port, path, query, method, headers, body }) {
      const url = new URL(`${protocol}//${hostname}${port ? `:${port}` : ""}`);
      const search = buildQueryString(query);
      const response = await (await transport(url))
        .request({
          origin: url.origin,
          path: search ? `${path}?${search}` : path,
          method: method as Dispatcher.HttpMethod,
          headers,
          body,
        })
        .catch(rethrowAsTransient);
      const received = Object.entries(response.headers).map(([name, value]) => [name, String(value)]);
      return {
        response: { statusCode: response.statusCode, headers: Object.fromEntries(received), body: response.body },
      };
    },
  };
}

/** The SDK repeats a request by the name of its error, and does not know this library's. */
function rethrowAsTransient(thrown: unknown): never {
  const isBroken =
    thrown instanceof Error && "code" in thrown && /^UND_ERR_(SOCKET|\w+_TIMEOUT)$/.test(`${thrown.code}`);
  throw isBroken ? Object.assign(new Error(thrown.message), { name: "TimeoutError" }) : thrown;
}
