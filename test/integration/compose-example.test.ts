// The example's own script and settings, on daemons that no container engine starts.

import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { ownDaemon } from "../server/support.js";
import { Project } from "../support/command.js";
import { folderOf, freshDatabase, sql } from "../support/postgres.js";
import { scratchDirectory } from "../support/scratch-directory.js";

const postgres = inject("postgres");

test.skipIf(!postgres || !folderOf("openssl"))(
  "its callers apply the first example, into an encrypted store",
  async () => {
    const [host, container] = [scratchDirectory(), scratchDirectory()];
    cpSync("examples/compose/make-secrets.sh", join(host, "make-secrets.sh"));
    execFileSync("sh", [join(host, "make-secrets.sh")], { stdio: "pipe" });
    cpSync("examples/compose/furrow.hcl", join(container, "furrow.hcl"));
    renameSync(join(host, "secrets/daemon"), join(container, "secrets"));

    const store = await freshDatabase(postgres);
    const flags = [
      `-config=${container}/furrow.hcl`,
      `-store=${store}`,
      "-listen=127.0.0.1:0",
      "-monitor-listen=127.0.0.1:0",
    ];
    const daemons = [await ownDaemon(flags), await ownDaemon(flags)];
    const as = (name, { addresses }) => ({
      env: {
        FURROW_ADDR: `https://${addresses[1]}`,
        FURROW_WORKSPACE: "demo/hello",
        FURROW_TLS_CA: join(host, "secrets/ca.pem"),
        FURROW_TLS_CERT: join(host, `secrets/${name}.pem`),
        FURROW_TLS_KEY: join(host, `secrets/${name}.key`),
      },
    });
    const project = new Project({ "main.tf": readFileSync("examples/hello/main.tf", "utf8") });
    await project.ok("workspace new -daemon demo/hello", as("admin", daemons[0]));
    await project.ok("apply -auto-approve", as("ci", daemons[1]));
    expect(await project.ok("history", as("ci", daemons[0]))).toContain("apply by cert:ci");

    expect(await project.ok("state pull", as("admin", daemons[0]))).toContain("terraform_data");
    expect(await sql(store, "SELECT key FROM furrow.records WHERE position('terraform_data' IN value) > 0")).toEqual(
      [],
    );
  },
);
