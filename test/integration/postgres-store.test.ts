import { describe, inject } from "vitest";
import { storeContract } from "../store/contract.js";
import { freshDatabase } from "../support/postgres.js";

const postgres = inject("postgres");

describe.skipIf(!postgres)("PostgreSQL", () => {
  storeContract(async () => ({ url: await freshDatabase(postgres), leaseMs: 15_000, patienceMs: 30_000 }));
});
