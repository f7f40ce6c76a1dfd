import { describe } from "vitest";
import { backupContract } from "./backup-contract.js";
import { encryptionContract } from "./encryption-contract.js";
import { recordsContract } from "./records-contract.js";
import { keyFileOf } from "./support.js";

/** The tests that every kind of store must pass. `newPlace` gives an empty one. */
export function storeContract(newPlace) {
  describe("plain records", () => recordsContract(newPlace));
  describe("encrypted records", () => recordsContract(newPlace, keyFileOf));
  describe("encryption", () => encryptionContract(newPlace));
  describe("backups", () => backupContract(newPlace));
}
