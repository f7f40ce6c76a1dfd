import { describe } from "vitest";
import { openBaseStore } from "../../src/store/index.js";
import { scratchDirectory } from "../support/scratch-directory.js";
import { storeContract } from "./contract.js";

describe("LMDB", () => {
  storeContract(async () => {
    const directory = scratchDirectory();
    return () => openBaseStore({ directory });
  });
});
