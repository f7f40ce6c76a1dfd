import { expect, test } from "vitest";
import { failOver } from "../durability/failover/run.js";
import { bundled } from "../support/daemon.js";
import { hasPostgres } from "../support/postgres.js";
import { scratchDirectory } from "../support/scratch-directory.js";

test.skipIf(!hasPostgres)(
  "while daemons are killed and paused and the database restarts, no acknowledged change is lost, and writers take turns",
  async () => {
    const size = { cycles: 40, clients: 10, workspaces: 15, leaseMs: 2000, restMs: 1500 };
    const report = await failOver({ cli: bundled("cli.js"), directory: scratchDirectory(), seed: 1, ...size });
    expect(report.acknowledgedObjects).toBeGreaterThan(size.cycles);
    expect(report.providerOperations).toBeGreaterThanOrEqual(3 * size.cycles);
  },
  300_000,
);
