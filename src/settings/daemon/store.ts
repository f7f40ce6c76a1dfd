import { duration, type Flag, path, Refusal, text, withDefault } from "../flags.js";

const SHORTEST_MS = 1000;
const LONGEST_MS = 24 * 3_600_000;

export const STORE_SETTINGS = {
  store: text("URL", "A postgres:// URL, for a store that several daemons share. By default, LMDB in FURROW_HOME."),
  "store-keys": path("FILE", "Encrypt the store with the first key in this file. The others only decrypt."),
  "store-lease": withDefault("15s", period("How long a daemon may be silent before others take over its locks.")),
  "store-patience": withDefault("30s", period("How long to try again while PostgreSQL is away.")),
};

function period(help: string): Flag<number | undefined> {
  const flag = duration(help);
  const read = (value: string): number | undefined | Refusal => {
    const ms = flag.read(value, undefined);
    const isOutside = typeof ms === "number" && (ms < SHORTEST_MS || ms > LONGEST_MS);
    return isOutside ? new Refusal("takes a duration from 1s to 24h.") : ms;
  };
  return { ...flag, read };
}
