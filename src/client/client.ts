import { ConfigurationService } from "../gen/furrow/v1/configuration_pb.js";
import { DependencyService } from "../gen/furrow/v1/dependency_pb.js";
import { EditorService } from "../gen/furrow/v1/editor_pb.js";
import { RunService } from "../gen/furrow/v1/run_pb.js";
import { SetupService } from "../gen/furrow/v1/setup_pb.js";
import { StateService } from "../gen/furrow/v1/state_pb.js";
import { WorkspaceService } from "../gen/furrow/v1/stored_workspace_pb.js";
import { type ConnectOptions, locate } from "./daemon/locate.js";
import { FurrowError } from "./error.js";
import { type Methods, methodsOf } from "./methods.js";
import { resuming } from "./resume.js";
import { Http2Transport } from "./transport/http2-transport.js";

/** A method for every RPC of every service: `plan` for `RunService.Plan`, and so on. */
export interface Client
  extends Methods<typeof SetupService>,
    Methods<typeof ConfigurationService>,
    Methods<typeof DependencyService>,
    Methods<typeof EditorService>,
    Methods<typeof StateService>,
    Methods<typeof WorkspaceService>,
    Methods<typeof RunService> {
  /** Ends the calls in flight, and a daemon that `FURROW_DAEMON=off` started. An idle client lets the process exit. */
  close(): Promise<void>;
}

const RECONNECT_MS = 30_000;

/** Connects to one of the daemons at the addresses, or to the user's own, which is started if it is not running. */
export async function connect(options: ConnectOptions = {}): Promise<Client> {
  const endpoint = await locate(options);
  const transport = new Http2Transport(endpoint);
  await transport.connect();
  const closing = new AbortController();
  // A daemon of the client's own does not come back.
  const patienceMs = endpoint.release ? 0 : (options.reconnectMs ?? RECONNECT_MS);
  return {
    ...methodsOf(SetupService, transport),
    ...methodsOf(ConfigurationService, transport),
    ...methodsOf(DependencyService, transport),
    ...methodsOf(EditorService, transport),
    ...methodsOf(StateService, transport),
    ...methodsOf(WorkspaceService, transport),
    ...resuming(methodsOf(RunService, transport), {
      patienceMs,
      hasOthers: (endpoint.daemons ?? 1) > 1,
      closed: closing.signal,
    }),
    ...(endpoint.isCluster && { stop: refuseStop }),
    async close(): Promise<void> {
      closing.abort();
      transport.close();
      await endpoint.release?.();
    },
  };
}

async function refuseStop(): Promise<never> {
  throw new FurrowError("failed_precondition", "Several daemons are named. To stop one, give its address alone.");
}
