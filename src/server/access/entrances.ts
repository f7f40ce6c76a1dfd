import { ServerCredentials } from "@grpc/grpc-js";
import { confinementOf } from "../confinement.js";
import { LOCAL_OWNER } from "../jobs.js";
import { authenticates, type ListenerKind } from "../listener.js";
import type { Log } from "../log.js";
import { type DaemonOptions, ServeError } from "../options.js";
import type { Caller, Pass } from "../rpc/call.js";
import { createServer, type Entrance } from "../rpc/entrance.js";
import { AuditLog } from "./audit.js";
import { authenticationOf } from "./authentication.js";
import { CheckedPass } from "./checked-pass.js";
import { Gate, type GateParts } from "./gate.js";
import { grantsOf } from "./grants.js";
import { Strangers } from "./strangers.js";
import { Throttle } from "./throttle.js";
import { type TlsCredentials, tlsOf } from "./tls.js";

const LOCAL_CALLER: Caller = {
  owner: LOCAL_OWNER,
  confinement: undefined,
  grants: [{ role: "admin", workspaces: ["*"], secrets: true, otherStates: true }],
};
const FREE_PASS: Pass = { caller: LOCAL_CALLER, check() {}, permit() {}, audit() {}, end() {} };

/** Room beyond a caller's own limit, so that the call past it is refused by name and not left to wait. */
const SPARE_STREAMS = 16;
const MAX_TIMER_MS = 2 ** 31 - 2;

/** Reads every setting of access, used or not, and gives what makes each kind of entrance. Rejects with a `ServeError`. */
export async function entrancesOf(options: DaemonOptions, log: Log): Promise<Record<ListenerKind, () => Entrance>> {
  const { settings, blocks } = options;
  if (settings.keepalive === 0 || settings.keepalive > MAX_TIMER_MS) {
    throw new ServeError("-keepalive must be above 0, and below 24 days.");
  }
  const tls = tlsOf(settings, log);
  const authenticate = await authenticationOf(options, log);
  const grantsFor = grantsOf(blocks);
  const confinement = confinementOf(options);
  const audit = new AuditLog(settings, log);
  const identify: GateParts["identify"] = async (headers, call) => {
    if (!authenticates(options)) return LOCAL_CALLER;
    const identity = await authenticate(headers, call);
    return { owner: identity.name, confinement, grants: grantsFor(identity) };
  };
  return {
    socket: () => socketEntrance(options, audit),
    port: () =>
      portEntrance(options, tls, {
        identify,
        strangers: new Strangers(),
        throttle: new Throttle(settings),
        audit,
        log,
      }),
  };
}

function socketEntrance({ settings }: DaemonOptions, audit: AuditLog): Entrance {
  const server = createServer(settings);
  return {
    server,
    take: server.createConnectionInjector(ServerCredentials.createInsecure()).injectConnection,
    passFor: (rpc) => (audit.hasFile ? new CheckedPass(LOCAL_CALLER, rpc, "unix", audit) : FREE_PASS),
  };
}

function portEntrance({ settings }: DaemonOptions, tls: TlsCredentials | undefined, parts: GateParts): Entrance {
  const { strangers, audit } = parts;
  const gate = new Gate(parts);
  const server = createServer(settings, {
    interceptors: [gate.intercept],
    "grpc.max_concurrent_streams": Math.min(settings["max-open-calls"] + SPARE_STREAMS, 2 ** 31 - 1),
    "grpc.keepalive_time_ms": settings.keepalive,
    "grpc.keepalive_timeout_ms": settings.keepalive,
  });
  const injector = server.createConnectionInjector(tls ?? ServerCredentials.createInsecure());
  return {
    server,
    take(socket): void {
      strangers.add(socket);
      tls?.renew();
      injector.injectConnection(socket);
    },
    passFor(rpc, source): Pass {
      const caller = gate.callerOf(source.metadata);
      if (caller === LOCAL_CALLER && !audit.hasFile) return FREE_PASS;
      return new CheckedPass(caller, rpc, source.getPeer(), audit);
    },
  };
}
