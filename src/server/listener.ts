import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { linkSync, lstatSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { connect, createServer, isIPv4, type Server, type Socket } from "node:net";
import { dirname, join, resolve } from "node:path";
import { messageOf } from "../diagnostics/index.js";
import { AddressInUse, type DaemonOptions, ServeError } from "./options.js";

export type ListenerKind = "socket" | "port";

type Configured = Pick<DaemonOptions, "settings" | "blocks">;

/** Ours and not gRPC's, so that the address can be given up while the calls on open connections go on. */
export interface Listener {
  readonly kind: ListenerKind;
  readonly address: string;
  /** Hands over every connection, those that have been waiting first. */
  accept(take: (socket: Socket) => void): void;
  /** Frees the address. */
  close(): void;
  /** Cuts the connections that are still open. */
  disconnect(): void;
}

interface Binding extends Pick<Listener, "kind" | "address"> {
  readonly unbind?: () => void;
}

/** A longer path is cut short without a word, at 104 to 108 bytes depending on the system. */
const MAX_SOCKET_PATH_BYTES = 103;

/** Whether the settings have a way for a port's callers to prove who they are. */
export function authenticates({ settings, blocks }: Configured): boolean {
  return settings["tls-client-ca"] !== undefined || blocks.some(({ type }) => type === "token" || type === "oidc");
}

/** Undefined unless the address is a socket's. */
export function socketPathOf(address: string): string | undefined {
  return /^unix:(?:\/\/(?=\/))?(.+)$/s.exec(address)?.[1];
}

export async function listen(address: string, configured: Configured): Promise<Listener> {
  const sockets = new Set<Socket>();
  let take: ((socket: Socket) => void) | undefined;
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on("close", () => sockets.delete(socket)).on("error", () => socket.destroy());
    take?.(socket);
  });
  const disconnect = (): void => {
    for (const socket of sockets) socket.destroy();
  };

  let binding: Binding;
  try {
    const path = socketPathOf(address);
    binding = await (path === undefined ? bindPort(server, address, configured) : bindSocket(server, resolve(path)));
  } catch (thrown) {
    server.close();
    if (thrown instanceof ServeError) throw thrown;
    if (codeOf(thrown) === "EADDRINUSE") throw inUse(address);
    throw new ServeError(`Cannot listen at ${address}: ${messageOf(thrown)}.`);
  }
  // Running out of descriptors fails one connection, not the daemon.
  server.on("error", () => {});
  return {
    kind: binding.kind,
    address: binding.address,
    accept: (handler) => {
      take = handler;
      for (const socket of sockets) handler(socket);
    },
    close: () => {
      binding.unbind?.();
      server.close();
    },
    disconnect,
  };
}

async function bindPort(server: Server, address: string, configured: Configured): Promise<Binding> {
  const [, host, port] = /^(\[[0-9a-f:.]+\]|[\w.-]*):(\d{1,5})$/i.exec(address) ?? [];
  if (host === undefined || Number(port) > 65_535) {
    throw new ServeError(`${JSON.stringify(address)} is no address: write unix:PATH or HOST:PORT.`);
  }
  const ip = host === "localhost" ? "127.0.0.1" : host.replace(/^\[|\]$/g, "");
  checkGuarded(address, ip === "::1" || (isIPv4(ip) && ip.startsWith("127.")), configured);
  await once(server.listen(Number(port), ip || undefined), "listening");
  const bound = server.address();
  return { kind: "port", address: `${host}:${typeof bound === "object" ? bound?.port : port}` };
}

function checkGuarded(address: string, isLoopback: boolean, configured: Configured): void {
  const { settings } = configured;
  if (isLoopback && settings["insecure-loopback"]) return;
  const missing = [
    settings["tls-cert"] === undefined && "TLS (-tls-cert and -tls-key)",
    !authenticates(configured) && "a way to authenticate callers (-tls-client-ca, or a token or an oidc block)",
  ].filter(Boolean);
  if (missing.length === 0) return;
  const needs = `needs ${missing.join(" and ")}`;
  throw new ServeError(
    isLoopback
      ? `Every user of this machine can reach ${address}, so it ${needs}. Or listen on a unix socket, or accept the ` +
          "risk with -insecure-loopback."
      : `${address} is not on loopback, so it ${needs}.`,
  );
}

/**
 * Binds under a name of its own, then gives the socket its real one. So the path never names a socket that is not
 * listening yet, and closing, which removes the bound name, cannot remove a successor's socket.
 */
async function bindSocket(server: Server, path: string): Promise<Binding> {
  const draft = join(dirname(path), `.${randomBytes(3).toString("hex")}`);
  if (Math.max(Buffer.byteLength(path), Buffer.byteLength(draft)) > MAX_SOCKET_PATH_BYTES) {
    throw new ServeError(`${path} is too long for a socket, whose path can have ${MAX_SOCKET_PATH_BYTES} bytes.`);
  }
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const mask = process.umask(0o177);
  try {
    server.listen(draft);
  } finally {
    process.umask(mask);
  }
  await once(server, "listening");
  const { ino } = lstatSync(draft);

  try {
    linkSync(draft, path);
    rmSync(draft);
  } catch (thrown) {
    if (codeOf(thrown) !== "EEXIST") throw thrown;
    if (lstatSync(path, { throwIfNoEntry: false })?.isSocket() === false) {
      throw new ServeError(`${path} exists and is not a socket.`);
    }
    if (await answers(path)) throw inUse(`unix:${path}`);
    renameSync(draft, path);
  }
  const unbind = (): void => {
    if (lstatSync(path, { throwIfNoEntry: false })?.ino === ino) rmSync(path, { force: true });
  };
  return { kind: "socket", address: `unix:${path}`, unbind };
}

async function answers(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, "connect");
    return true;
  } catch (thrown) {
    if (codeOf(thrown) === "ECONNREFUSED" || codeOf(thrown) === "ENOENT") return false;
    throw thrown;
  } finally {
    socket.destroy();
  }
}

function inUse(address: string): AddressInUse {
  return new AddressInUse(`Something is listening at ${address} already.`);
}

function codeOf(thrown: unknown): unknown {
  return thrown instanceof Error && "code" in thrown ? thrown.code : undefined;
}
