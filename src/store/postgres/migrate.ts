import type { Query } from "./connections.js";
import { MIGRATIONS } from "./schema.js";

/** Brings the schema up to this release's, and leaves a later one alone. Any number of daemons may do so at once. */
export async function migrate(query: Query): Promise<void> {
  for (let version = await versionOf(query); version < MIGRATIONS.length; ) {
    const claim = `INSERT INTO furrow.migrations VALUES (${version + 1});`;
    const statements = version === 0 ? [MIGRATIONS[version], claim] : [claim, MIGRATIONS[version]];
    try {
      // One message is one transaction. Rivals wait at its first unique name or number, and then fail.
      await query(`SET LOCAL synchronous_commit = on; ${statements.join("\n")}`);
      version++;
    } catch (thrown) {
      const reached = await versionOf(query);
      if (reached <= version) throw thrown;
      version = reached;
    }
  }
}

async function versionOf(query: Query): Promise<number> {
  const tables = await query("SELECT FROM pg_tables WHERE schemaname = 'furrow' AND tablename = 'migrations'");
  if (tables.length === 0) return 0;
  const [row] = await query<{ version: number }>("SELECT max(version) AS version FROM furrow.migrations");
  return row?.version ?? 0;
}
