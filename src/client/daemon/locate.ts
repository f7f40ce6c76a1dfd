import { thisBuild } from "../../build/index.js";
import { SetupService } from "../../gen/furrow/v1/setup_pb.js";
import { FurrowError } from "../error.js";
import { methodsOf } from "../methods.js";
import { dial, dialIfListening, parseAddress, splitAddresses } from "../transport/address.js";
import { Connection } from "../transport/connection.js";
import { Http2Transport } from "../transport/http2-transport.js";
import type { Endpoint } from "../transport/transport.js";
import { type AddressedOptions, addressed } from "./addressed.js";
import { homeDirectory, socketPath, type Variables } from "./home.js";

export interface ConnectOptions extends AddressedOptions {
  /**
   * `unix:PATH`, `https://HOST:PORT`, or `HOST:PORT` for no TLS. Daemons that share a store can be given together, in
   * an array or with commas. By default `FURROW_ADDR`, and without that the user's own daemon.
   */
  readonly address?: string | readonly string[] | undefined;
  /** False uses the user's daemon only if it is running, whatever its build. By default one is started if need be. */
  readonly start?: boolean | undefined;
  /** Where the `FURROW_*` variables are looked up; `process.env` by default. */
  readonly variables?: Variables | undefined;
  /** How long a run's stream tries to resume after a lost connection; 30 seconds by default. Zero never does. */
  readonly reconnectMs?: number | undefined;
}

const SHARED_SOCKET = "daemon.sock";
const HANDSHAKE_TIMEOUT_MS = 30_000;
/** A daemon can go idle or be replaced between a dial and its answer, and two builds can replace each other's. */
const ATTEMPTS = 5;

export async function locate(options: ConnectOptions): Promise<Endpoint> {
  const { variables = process.env, start = true } = options;
  const address = options.address ?? (variables.FURROW_ADDR || undefined);
  if (address !== undefined) {
    const addresses = typeof address === "string" ? splitAddresses(address) : address;
    if (addresses.length === 0) throw new FurrowError("invalid_argument", "The list of addresses is empty.");
    return addressed(addresses.map(parseAddress), options, variables);
  }

  const home = homeDirectory(variables);
  if (!start) return at(await socketPath(home, SHARED_SOCKET));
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

function at(path: string): Endpoint {
  return { open: async () => new Connection(await dial({ path }), { path }) };
}

async function openShared(home: string, variables: Variables): Promise<Connection> {
  const path = await socketPath(home, SHARED_SOCKET);
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const socket =
      (await dialIfListening({ path })) ??
      (await (await import("./launch.js")).launchShared({ home, path, variables }));
    const connection = new Connection(socket, { path });
    if (await keepOrRetire(connection, path)) return connection;
  }
  throw new FurrowError(
    "unavailable",
    `The daemon at unix:${path} keeps stopping, or being replaced by another build.`,
  );
}

/** True if the daemon is of this build. One of another is told to stop, which lets its runs finish. */
async function keepOrRetire(connection: Connection, path: string): Promise<boolean> {
  // Tied to this connection, so that the stop cannot reach a successor.
  const setup = methodsOf(SetupService, new Http2Transport({ open: async () => connection }));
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
    if (!keep) connection.destroy();
  }
  return keep;
}

async function startPrivate(home: string, variables: Variables): Promise<Endpoint> {
  const { launchPrivate } = await import("./launch.js");
  const path = await socketPath(home, `${process.pid}-${Math.random().toString(36).slice(2, 8)}.sock`);
  return { ...at(path), release: await launchPrivate({ home, path, variables }) };
}
