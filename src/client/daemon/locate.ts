import type { ClientHttp2Session } from "node:http2";
import { thisBuild } from "../../build/index.js";
import { SetupService } from "../../gen/furrow/v1/setup_pb.js";
import { FurrowError } from "../error.js";
import { methodsOf } from "../methods.js";
import { type Address, dial, dialIfListening, parseAddress } from "../transport/address.js";
import { Http2Transport, startSession } from "../transport/http2-transport.js";
import { homeDirectory, socketPath, type Variables } from "./home.js";

export interface ConnectOptions {
  /** `unix:PATH` or `HOST:PORT`. By default `FURROW_ADDR`, and without that the user's own daemon. */
  readonly address?: string | undefined;
  /** False uses the user's daemon only if it is running, whatever its build. By default one is started if need be. */
  readonly start?: boolean | undefined;
  /** Where `FURROW_ADDR`, `FURROW_HOME` and `FURROW_DAEMON` are looked up; `process.env` by default. */
  readonly variables?: Variables | undefined;
  /** How long a run's stream tries to resume after a lost connection; 30 seconds by default. Zero never does. */
  readonly reconnectMs?: number | undefined;
}

/** The way to one daemon. */
export interface Endpoint {
  /** Called again whenever the connection is lost. */
  open(): Promise<ClientHttp2Session>;
  /** Ends a daemon that was started for this client alone. */
  release?(): Promise<void>;
}

const SHARED_SOCKET = "daemon.sock";
const HANDSHAKE_TIMEOUT_MS = 30_000;
/** A daemon can go idle or be replaced between a dial and its answer, and two builds can replace each other's. */
const ATTEMPTS = 5;

export async function locate(options: ConnectOptions): Promise<Endpoint> {
  const { variables = process.env, start = true } = options;
  const address = options.address ?? (variables.FURROW_ADDR || undefined);
  if (address !== undefined) return at(parseAddress(address));

  const home = homeDirectory(variables);
  if (!start) return at({ path: await socketPath(home, SHARED_SOCKET) });
  switch (variables.FURROW_DAEMON || "on") {
    case "on":
      return { open: () => openShared(home, variables) };
    case "off":
      return await startPrivate(home, variables);
    default:
      throw new FurrowError("invalid_argument", `FURROW_DAEMON must be on or off, not ${variables.FURROW_DAEMON}.`);
  }
}

/** Where the user's own daemon listens. */
export async function ownDaemonAddress(variables: Variables = process.env): Promise<string> {
  return `unix:${await socketPath(homeDirectory(variables), SHARED_SOCKET)}`;
}

function at(address: Address): Endpoint {
  return { open: async () => startSession(await dial(address), address) };
}

async function openShared(home: string, variables: Variables): Promise<ClientHttp2Session> {
  const path = await socketPath(home, SHARED_SOCKET);
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const socket =
      (await dialIfListening({ path })) ??
      (await (await import("./launch.js")).launchShared({ home, path, variables }));
    const session = startSession(socket, { path });
    if (await keepOrRetire(session, path)) return session;
  }
  throw new FurrowError(
    "unavailable",
    `The daemon at unix:${path} keeps stopping, or being replaced by another build.`,
  );
}

/** True if the daemon is of this build. One of another is told to stop, which lets its runs finish. */
async function keepOrRetire(session: ClientHttp2Session, path: string): Promise<boolean> {
  // Tied to this connection, so that the stop cannot reach a successor.
  const setup = methodsOf(SetupService, new Http2Transport(async () => session));
  const options = { timeoutMs: HANDSHAKE_TIMEOUT_MS };
  let keep = false;
  try {
    keep = (await setup.handshake({}, options)).buildId === thisBuild().id;
    if (!keep) await setup.stop({}, options);
  } catch (thrown) {
    const code = thrown instanceof FurrowError ? thrown.code : undefined;
    if (code === "deadline_exceeded") {
      const message = `The daemon at unix:${path} does not answer. End its process, or set FURROW_DAEMON=off.`;
      throw new FurrowError("unavailable", message, { cause: thrown });
    }
    if (code !== "unavailable") throw thrown;
  } finally {
    if (!keep) session.destroy();
  }
  return keep;
}

async function startPrivate(home: string, variables: Variables): Promise<Endpoint> {
  const { launchPrivate } = await import("./launch.js");
  const path = await socketPath(home, `${process.pid}-${Math.random().toString(36).slice(2, 8)}.sock`);
  return { ...at({ path }), release: await launchPrivate({ home, path, variables }) };
}
