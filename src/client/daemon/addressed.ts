import type { Socket } from "node:net";
import { authorizationOf, type Token, tlsOptionsOf } from "../credentials.js";
import { FurrowError } from "../error.js";
import { type Address, dial, formatAddress, isExposed } from "../transport/address.js";
import { Connection } from "../transport/connection.js";
import { watchSilence } from "../transport/silence.js";
import { greetingFailure, secure, type TlsOptions } from "../transport/tls.js";
import type { Endpoint } from "../transport/transport.js";
import type { Variables } from "./home.js";

export interface AddressedOptions {
  /** For an `https://` address. */
  readonly tls?: TlsOptions | undefined;
  /** A bearer token. By default `FURROW_TOKEN`, or else what the file `FURROW_TOKEN_FILE` holds. */
  readonly token?: Token | undefined;
  /** Over TCP, a daemon that answers not even a ping for this long is lost; 20 seconds by default. Zero is never. */
  readonly keepaliveMs?: number | undefined;
}

const KEEPALIVE_MS = 20_000;
/** How long a daemon has to answer before the next one is tried alongside it. */
const HEAD_START_MS = 500;

/** The way to any of the daemons at the addresses: first one at random, and then each time the one after the last. */
export function addressed(addresses: readonly Address[], options: AddressedOptions, variables: Variables): Endpoint {
  const isTcp = addresses.some((address) => "host" in address);
  if (options.tls && !addresses.some((address) => "host" in address && address.tls)) {
    throw new FurrowError("invalid_argument", "There are TLS options, but no address begins with https://.");
  }
  const authorization = authorizationOf(options.token, variables);
  const exposed = addresses.find(isExposed);
  const refuseToken = (): void => {
    if (!exposed) return;
    const message = `A token is not sent to ${formatAddress(exposed)} in clear. Begin the address with https://.`;
    throw new FurrowError("invalid_argument", message);
  };
  if (authorization) refuseToken();

  let next = Math.floor(Math.random() * addresses.length);
  return {
    // One TCP address can be that of a load balancer.
    daemons: Math.max(addresses.length, isTcp ? 2 : 1),
    isCluster: addresses.length > 1,
    async open(closed: AbortSignal): Promise<Connection> {
      const order = [...addresses.slice(next), ...addresses.slice(0, next)];
      const reached = await firstToAnswer(order, closed, (address, signal) =>
        reach(address, options, variables, signal),
      );
      next = addresses.indexOf(reached.address) + 1;
      return reached.connection;
    },
    async headers(given): Promise<typeof given> {
      if (Object.keys(given).some((name) => name.toLowerCase() === "authorization")) refuseToken();
      else if (authorization) return { ...given, authorization: await authorization() };
      return given;
    },
  };
}

async function firstToAnswer(
  addresses: readonly Address[],
  closed: AbortSignal,
  open: (address: Address, signal: AbortSignal) => Promise<Connection>,
): Promise<{ address: Address; connection: Connection }> {
  const over = new AbortController();
  const end = (): void => over.abort();
  closed.addEventListener("abort", end);
  let turn = Promise.resolve();
  const attempts = addresses.map((address) => {
    const started = turn;
    const attempt = started.then(async () => {
      over.signal.throwIfAborted();
      const connection = await open(address, over.signal);
      if (over.signal.aborted) connection.destroy();
      over.signal.throwIfAborted();
      end();
      return { address, connection };
    });
    turn = started.then(() => settledOrLate(attempt));
    return attempt;
  });
  try {
    return await Promise.any(attempts);
  } catch (thrown) {
    throw thrown instanceof AggregateError ? combined(thrown.errors) : thrown;
  } finally {
    closed.removeEventListener("abort", end);
  }
}

function settledOrLate(attempt: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, HEAD_START_MS);
    const settle = (): void => resolve(clearTimeout(timer));
    attempt.then(settle, settle);
  });
}

/** It is `unavailable`, and so worth trying again, if any one of them is. */
function combined(failures: readonly FurrowError[]): FurrowError | undefined {
  const chief = failures.find(({ code }) => code === "unavailable") ?? failures[0];
  const messages = new Set(failures.map(({ message }) => message));
  if (!chief || messages.size === 1) return chief;
  const cause = failures.find((failure) => failure.cause)?.cause;
  return new FurrowError(chief.code, [...messages].sort().join("\n"), { cause });
}

async function reach(
  address: Address,
  { tls = {}, keepaliveMs = KEEPALIVE_MS }: AddressedOptions,
  variables: Variables,
  abandoned: AbortSignal,
): Promise<Connection> {
  if ("path" in address) return new Connection(await dial(address), address);
  // Read for each connection, as certificates are renewed.
  const identity = address.tls ? tlsOptionsOf(tls, variables) : undefined;
  const silent = new AbortController();
  const signal = AbortSignal.any([abandoned, silent.signal]);
  const stopWatching = watchSilence(keepaliveMs, { giveUp: () => silent.abort() });
  let socket: Socket | undefined;
  try {
    socket = await dial(address, signal);
    if (identity)
      socket = await secure(
        socket.on("error", () => {}),
        address,
        identity,
        signal,
      );
    const connection = new Connection(socket, address, keepaliveMs);
    await connection.greeted(signal);
    return connection;
  } catch (thrown) {
    socket?.destroy();
    if (!silent.signal.aborted) throw greetingFailure(address, identity?.cert !== undefined, thrown);
    const message = `The daemon at ${formatAddress(address)} did not answer within ${keepaliveMs} ms.`;
    throw new FurrowError("unavailable", message, { cause: thrown });
  } finally {
    stopWatching();
  }
}
