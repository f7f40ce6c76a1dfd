import { setTimeout as sleep } from "node:timers/promises";
import {
  type Client,
  connect,
  FurrowError,
  type GetStatusResponse,
  type Grant,
  type HandshakeResponse,
  Role,
} from "../../client/index.js";
import { harmless } from "../../diagnostics/index.js";
import { toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { jsonText } from "../ui/json-text.js";

/** What init scripts give for a service that is stopped. */
const NOT_RUNNING = 3;
const CALL = { timeoutMs: 30_000 };
const EXIT_TIMEOUT_MS = 5000;

export const status = defineCommand({
  description:
    "Tells what the daemon at FURROW_ADDR, or else your own, is doing, and who you are to it. It starts none, and " +
    "exits with 3 if none is running.",
  operands: [],
  output: "data",
  flags: { json: toggle("Print one JSON object.") },

  async run({ flags }, { terminal }) {
    const fields = await ifRunning(async (client) => {
      const [handshake, found] = await Promise.all([
        client.handshake({}, CALL),
        client.getStatus({}, CALL).catch(ignoreDenial),
      ]);
      return { ...(found && statusFields(found)), ...callerFields(handshake) };
    });
    if (flags.json) {
      terminal.print(jsonText({ running: fields !== undefined, ...fields }));
    } else {
      const rows = Object.entries(fields ?? {}).flatMap(([name, value]) =>
        [value].flat().map((field, index) => `  ${(index === 0 ? name : "").padEnd(14)}${textOf(field)}\n`),
      );
      terminal.print(harmless(fields ? `The daemon is running.\n${rows.join("")}` : "No daemon is running.\n"));
    }
    return fields ? 0 : NOT_RUNNING;
  },
});

export const stop = defineCommand({
  description:
    "Stops the daemon at FURROW_ADDR, or else your own. It takes no more work, and exits once its runs have ended. " +
    "If none is running, that is no error.",
  operands: [],
  output: "prose",
  flags: { "cancel-runs": toggle("Cancel the runs, as Ctrl-C does, where they would be left to finish.") },

  async run({ flags }, { terminal }) {
    const stopping = await ifRunning(async (client) => {
      const { pid, address } = await client.getStatus({}, CALL);
      const { activeRuns } = await client.stop({ cancelRuns: flags["cancel-runs"] }, CALL);
      return { pid, address, activeRuns };
    });
    if (!stopping) {
      terminal.print("No daemon is running.\n");
    } else if (stopping.activeRuns > 0) {
      const runs = stopping.activeRuns === 1 ? "its run has" : `its ${stopping.activeRuns} runs have`;
      terminal.print(`The daemon takes no more work, and exits once ${runs} ended.\n`);
    } else {
      // Scripts go on to remove its home. Over TCP, its process id may be another machine's.
      if (stopping.address.startsWith("unix:")) await exitOf(stopping.pid);
      terminal.print("The daemon has stopped.\n");
    }
    return 0;
  },
});

async function ifRunning<T>(work: (client: Client) => Promise<T>): Promise<T | undefined> {
  let client: Client | undefined;
  try {
    client = await connect({ start: false });
    return await work(client);
  } catch (thrown) {
    // With a cause, something is there and cannot be reached, as when its socket is not ours.
    if (thrown instanceof FurrowError && thrown.code === "unavailable" && (client || !thrown.cause)) return undefined;
    throw thrown;
  } finally {
    await client?.close();
  }
}

/** The status is for an admin of all workspaces. */
function ignoreDenial(thrown: unknown): undefined {
  if (!(thrown instanceof FurrowError && thrown.code === "permission_denied")) throw thrown;
}

interface GrantFields {
  readonly role: string | undefined;
  readonly workspaces: readonly string[];
  readonly other_states: boolean;
  readonly secrets: boolean;
}

function callerFields({ version, caller, grants }: HandshakeResponse): Record<string, string | GrantFields[]> {
  const fieldsOf = ({ role, workspaces, otherStates, secrets }: Grant): GrantFields => ({
    role: Role[role]?.toLowerCase(),
    workspaces,
    other_states: otherStates,
    secrets,
  });
  return { version, caller, grants: grants.map(fieldsOf) };
}

function textOf(field: string | number | GrantFields): string {
  if (typeof field !== "object") return String(field);
  const states = [...field.workspaces, ...(field.other_states ? ["other states"] : [])];
  return `${field.role} on ${states.join(", ")}${field.secrets ? ", with secrets" : ""}`;
}

function statusFields(found: GetStatusResponse): Record<string, string | number> {
  return {
    address: found.address,
    pid: found.pid,
    started: new Date(Number(found.startTime?.seconds ?? 0) * 1000).toISOString().replace(".000", ""),
    active_runs: found.activeRuns,
    open_handles: found.openHandles,
    memory_mb: Math.round(Number(found.memoryBytes) / 2 ** 20),
  };
}

async function exitOf(pid: number): Promise<void> {
  for (const deadline = Date.now() + EXIT_TIMEOUT_MS; Date.now() < deadline; await sleep(10)) {
    try {
      process.kill(pid, 0);
    } catch {
      return;
    }
  }
}
