import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { FurrowError, systemCode, withCode } from "../error.js";

export type Address = { readonly path: string } | { readonly host: string; readonly port: number };

/** Longer socket paths are cut short without a word, at 104 to 108 bytes depending on the system. */
export const MAX_SOCKET_PATH_BYTES = 100;

/** Reads `unix:PATH` or `HOST:PORT`. */
export function parseAddress(text: string): Address {
  const path = /^unix:(?:\/\/(?=\/))?(.+)$/s.exec(text)?.[1];
  if (path !== undefined) {
    if (Buffer.byteLength(path) <= MAX_SOCKET_PATH_BYTES) return { path };
    throw new FurrowError("invalid_argument", `The socket path ${path} is over ${MAX_SOCKET_PATH_BYTES} bytes long.`);
  }
  const [, bracketed, plain, port] = /^(?:\[([0-9a-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(text) ?? [];
  const host = bracketed ?? plain;
  if (host === undefined || Number(port) < 1 || Number(port) > 65_535) {
    throw new FurrowError("invalid_argument", `${JSON.stringify(text)} is no address: write unix:PATH or HOST:PORT.`);
  }
  return { host, port: Number(port) };
}

export function formatAddress(address: Address): string {
  return "path" in address ? `unix:${address.path}` : authorityOf(address);
}

export function authorityOf(address: Address): string {
  if ("path" in address) return "localhost";
  return `${address.host.includes(":") ? `[${address.host}]` : address.host}:${address.port}`;
}

export async function dial(address: Address): Promise<Socket> {
  const socket = await dialIfListening(address);
  if (socket) return socket;
  throw new FurrowError("unavailable", `No daemon is listening at ${formatAddress(address)}.`);
}

/** Undefined if nothing listens there, which includes a socket file that a dead process left behind. */
export async function dialIfListening(address: Address): Promise<Socket | undefined> {
  const socket = connect({ ...address, noDelay: true });
  try {
    await once(socket, "connect");
    return socket;
  } catch (thrown) {
    const code = systemCode(thrown);
    if (code === "ENOENT" || code === "ECONNREFUSED" || code === "ECONNRESET") return undefined;
    throw withCode("unavailable", `Cannot reach the daemon at ${formatAddress(address)}`, thrown);
  }
}
