import type { RunService } from "../../gen/furrow/v1/run_pb.js";
import type { Run } from "../../gen/furrow/v1/run_record_pb.js";
import type { Parts } from "../parts.js";
import type { Handlers } from "../rpc/service.js";
import { invalidArgument } from "../rpc/status.js";
import { runToWire } from "../wire/run.js";

const DEFAULT_PAGE_SIZE = 100;
const MAX_PAGE_SIZE = 1000;

/** The RPCs about a run that has started, on this daemon or on another with the same store. */
export function runRecordHandlers({
  runs,
}: Parts): Pick<Handlers<typeof RunService>, "watchRun" | "getRun" | "listRuns" | "cancelRun"> {
  return {
    watchRun: ({ runId, afterSequence }, call, replies) => runs.watch(runId, afterSequence, call, replies),

    getRun: async ({ runId }, { owner }) => ({ run: runToWire((await runs.find(owner, runId)).record) }),

    async listRuns({ pageSize, pageToken, activeOnly }, { owner }) {
      if (!/^([\da-f-]{36})?$/.test(pageToken)) throw invalidArgument('"page_token" is not from ListRuns.');
      const size = Math.min(pageSize || DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE);
      const page: Run[] = [];
      for await (const record of runs.registry.newestFirst(owner, pageToken || undefined)) {
        if (activeOnly && record.end) continue;
        if (page.length === size) return { runs: page, nextPageToken: page.at(-1)?.id };
        page.push(runToWire(record));
      }
      return { runs: page };
    },

    async cancelRun({ runId, force }, { owner }) {
      await runs.cancel(owner, runId, force ? 2 : 1);
      return {};
    },
  };
}
