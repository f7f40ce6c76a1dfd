// Gives each home a database as its store: for its daemons, and for tests that open the store in it themselves.

import { join } from "node:path";
import { inject, vi } from "vitest";
import { PLAIN } from "../../src/store/format.js";
import { PostgresStore } from "../../src/store/postgres/postgres-store.js";
import { DaemonProcess } from "../support/daemon-process.js";
import { freshDatabase } from "../support/postgres.js";

const LEASE_MS = 2000;
const urls = new Map();

function urlOf(directory) {
  if (!urls.has(directory)) urls.set(directory, freshDatabase(inject("postgres")));
  return urls.get(directory);
}

const { launch } = DaemonProcess.prototype;
DaemonProcess.prototype.launch = async function (flags = []) {
  return launch.call(this, [`-store=${await urlOf(join(this.home, "store"))}`, `-store-lease=${LEASE_MS}ms`, ...flags]);
};

vi.mock("../../src/store/lmdb/lmdb-store.js", () => {
  class LmdbStore {
    isShared = true;
    opening;

    constructor(directory, formats = [PLAIN]) {
      const options = { formats, leaseMs: LEASE_MS, patienceMs: 30_000 };
      this.opening = urlOf(directory).then((url) => PostgresStore.open({ url, ...options }));
    }
  }
  for (const method of ["get", "range", "write", "beginLease", "endLease", "isLeaseHeld", "check", "close"]) {
    LmdbStore.prototype[method] = async function (...args) {
      return (await this.opening)[method](...args);
    };
  }
  return { LmdbStore };
});
