import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { FurrowError, systemCode, withCode } from "../error.js";

export type Address = { readonly path: string } | TcpAddress;

export interface TcpAddress {
  readonly host: string;
  readonly port: number;
  readonly tls: boolean;
}

/** Longer socket paths are cut short without a word, at 104 to 108 bytes depending on the system. */
export const MAX_SOCKET_PATH_BYTES = 100;

/** The addresses in a list with commas. A socket's path can hold one too, so it ends only before a scheme. */
export function splitAddresses(list: string): string[] {
  return list
    .split(/\s*,\s*(?=unix:|https:\/\/)/)
    .flatMap((part) => (part.startsWith("unix:") ? [part] : part.split(/\s*,\s*/)));
}

/** Reads `unix:PATH`, `HOST:PORT` or `https://HOST:PORT`. */
export function parseAddress(text: string): Address {
  const path = /^unix:(?:\/\/(?=\/))?(.+)$/s.exec(text)?.[1];
  if (path !== undefined) {
    if (Buffer.byteLength(path) <= MAX_SOCKET_PATH_BYTES) return { path };
    throw new FurrowError("invalid_argument", `The socket path ${path} is over ${MAX_SOCKET_PATH_BYTES} bytes long.`);
  }
  const authority = /^https:\/\/(.*?)\/?$/i.exec(text)?.[1];
  const tls = authority !== undefined;
  const [, bracketed, plain, port = tls ? "443" : "0"] =
    /^(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i.exec(authority ?? text) ?? [];
  const host = bracketed ?? plain;
  if (host === undefined || Number(port) < 1 || Number(port) > 65_535) {
    // A URL can hold a password or a token.
    const shown = JSON.stringify(text.replace(/^(\w+:\/\/)?.*@/s, "$1…@").replace(/\?.*/s, "?…"));
    const forms = "unix:PATH, https://HOST:PORT, or HOST:PORT for no TLS";
    throw new FurrowError("invalid_argument", `${shown} is no address: write ${forms}.`);
  }
  return { host, port: Number(port), tls };
}

export function formatAddress(address: Address): string {
  if ("path" in address) return `unix:${address.path}`;
  return address.tls ? originOf(address) : authorityOf(address);
}

/** The URL that HTTP/2 knows the daemon by. */
export function originOf(address: Address): string {
  return "path" in address ? "http://localhost" : `${address.tls ? "https" : "http"}://${authorityOf(address)}`;
}

function authorityOf({ host, port }: TcpAddress): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

/** True if what is sent there can cross a network in clear. */
export function isExposed(address: Address): boolean {
  return (
    "host" in address && !address.tls && !/^(localhost|::1|127(\.(25[0-5]|2[0-4]\d|1?\d?\d)){3})$/i.test(address.host)
  );
}

export async function dial(address: Address, signal?: AbortSignal): Promise<Socket> {
  const socket = await dialIfListening(address, signal);
  if (socket) return socket;
  throw new FurrowError("unavailable", `No daemon is listening at ${formatAddress(address)}.`);
}

/** Undefined if nothing listens there, which includes a socket file that a dead process left behind. */
export async function dialIfListening(address: Address, signal?: AbortSignal): Promise<Socket | undefined> {
  const socket = connect({ ...address, noDelay: true });
  try {
    await once(socket, "connect", { signal });
    return socket;
  } catch (thrown) {
    socket.destroy();
    const code = systemCode(thrown);
    if (code === "ENOENT" || code === "ECONNREFUSED" || code === "ECONNRESET") return undefined;
    throw withCode("unavailable", `Cannot reach the daemon at ${formatAddress(address)}`, thrown);
  }
}
