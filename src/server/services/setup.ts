import { timestampNow } from "@bufbuild/protobuf/wkt";
import { LANGUAGE_VERSION } from "../../config/index.js";
import { Role, type SetupService } from "../../gen/furrow/v1/setup_pb.js";
import { PLATFORM } from "../../install/index.js";
import type { Settings } from "../../settings/index.js";
import type { Daemon, DaemonOptions } from "../options.js";
import type { Parts } from "../parts.js";
import type { Call } from "../rpc/call.js";
import { maxRequestBytes } from "../rpc/entrance.js";
import type { Handlers } from "../rpc/service.js";

const WIRE_ROLES = { read: Role.READ, plan: Role.PLAN, apply: Role.APPLY, admin: Role.ADMIN };

export function setupService(
  { resources, runs, store }: Parts,
  daemon: Daemon,
  { version, buildId, settings }: DaemonOptions,
): Handlers<typeof SetupService> {
  const startTime = timestampNow();
  return {
    handshake: (_, call) => ({
      version,
      buildId,
      languageVersion: LANGUAGE_VERSION,
      platform: PLATFORM,
      capabilities: capabilitiesOf(call, store.isShared),
      limits: {
        maxRequestBytes: maxRequestBytes(settings),
        handleIdleSeconds: Math.floor(settings["keep-handles-for"] / 1000),
        settings: limitsIn(settings),
      },
      caller: call.owner,
      grants: call.grants.map((grant) => ({
        ...grant,
        role: WIRE_ROLES[grant.role],
        workspaces: [...grant.workspaces],
      })),
    }),

    getStatus: () => ({
      pid: process.pid,
      address: daemon.address,
      addresses: [...daemon.addresses],
      startTime,
      activeRuns: runs.registry.size,
      openHandles: resources.size,
      memoryBytes: BigInt(process.memoryUsage.rss()),
      version,
    }),

    stop({ cancelRuns }) {
      void daemon.stop({ cancelRuns });
      return { activeRuns: runs.registry.size };
    },
  };
}

function capabilitiesOf({ confinement, grants }: Call, isStoreShared: boolean): string[] {
  const holds = {
    upload: true,
    "local-paths": !confinement,
    provisioners: confinement?.provisioners ?? true,
    secrets: grants.some(({ secrets }) => secrets),
    "shared-store": isStoreShared,
  };
  return Object.entries(holds).flatMap(([name, isTrue]) => (isTrue ? name : []));
}

function limitsIn(settings: Settings): Record<string, bigint> {
  return Object.fromEntries(
    Object.entries(settings).flatMap(([name, value]) =>
      name.startsWith("max-") && typeof value === "number" ? [[name, BigInt(value)]] : [],
    ),
  );
}
