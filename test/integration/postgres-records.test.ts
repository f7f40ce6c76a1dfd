import { describe, inject } from "vitest";
import { openBaseStore } from "../../src/store/index.js";
import { storeContract } from "../store/contract.js";
import { freshDatabase } from "../support/postgres.js";

const postgres = inject("postgres");

describe.skipIf(!postgres)("PostgreSQL", () => {
  storeContract(async () => {
    const url = await freshDatabase(postgres);
    return () => openBaseStore({ url, leaseMs: 15_000, patienceMs: 30_000 });
  });
});
