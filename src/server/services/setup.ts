import { timestampNow } from "@bufbuild/protobuf/wkt";
import { LANGUAGE_VERSION } from "../../config/index.js";
import type { SetupService } from "../../gen/furrow/v1/setup_pb.js";
import { PLATFORM } from "../../install/index.js";
import type { Daemon, DaemonOptions } from "../options.js";
import type { Parts } from "../parts.js";
import { type Handlers, MAX_REQUEST_BYTES } from "../rpc/service.js";

/** What a later daemon may have switched off, for some callers or for all. */
const CAPABILITIES = ["upload", "local-paths", "provisioners"];

export function setupService(
  { resources, runs }: Parts,
  daemon: Daemon,
  { version, buildId, settings }: DaemonOptions,
): Handlers<typeof SetupService> {
  const startTime = timestampNow();
  return {
    handshake: () => ({
      version,
      buildId,
      languageVersion: LANGUAGE_VERSION,
      platform: PLATFORM,
      capabilities: CAPABILITIES,
      limits: {
        maxRequestBytes: MAX_REQUEST_BYTES,
        handleIdleSeconds: Math.floor(settings["keep-handles-for"] / 1000),
      },
    }),

    getStatus: () => ({
      pid: process.pid,
      address: daemon.address,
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
