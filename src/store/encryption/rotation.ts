import { ENCRYPTED, PLAIN } from "../format.js";
import { type StorePlace, withBaseStore } from "../open.js";
import { type BaseStore, StoreError } from "../store.js";
import { Keyring } from "./keyring.js";

export interface Rotation {
  readonly location: string;
  /** The id of the key that every record now has. */
  readonly key: string;
  readonly rewritten: number;
  /** The ids of the file's other keys. */
  readonly unused: readonly string[];
}

/** Small, since daemons wait to write the records of a page that is being rewritten. */
const PAGE = { prefix: "", limit: 200, maxBytes: 2 << 20 };

/** Gives every record the file's first key. Daemons can work meanwhile, and what it has done stays if it is cut short. */
export function rotate(place: StorePlace, keyFile: string): Promise<Rotation> {
  return withBaseStore(place, [PLAIN, ENCRYPTED], async (store) => {
    const opened = await Keyring.open(store, keyFile);
    const keyring = await opened.switchToFirst();
    if (!keyring) throw overtaken();
    const rewritten = await rewriteAll(store, keyring);
    if (!(await keyring.change({ older: [], hasPlain: false }))) throw overtaken();
    const key = keyring.use.current;
    return {
      location: store.location,
      key,
      rewritten,
      unused: [...keyring.file.byId.keys()].filter((id) => id !== key),
    };
  });
}

async function rewriteAll(store: BaseStore, keyring: Keyring): Promise<number> {
  let rewritten = 0;
  for (let after: string | undefined; ; ) {
    const page = await store.range({ ...PAGE, after });
    if (page.length === 0) return rewritten;
    const stale = page.filter((record) => !keyring.isCurrent(record));
    if (stale.length > 0) {
      if ((await keyring.reload()) !== keyring) throw overtaken();
      const changes = stale.map((record) => keyring.encrypt(keyring.decrypt(record)));
      // What a daemon has written meanwhile has the current key, so reading the page again leaves less to do.
      if (!(await store.write({ conditions: [keyring.condition, ...stale], changes }))) continue;
      rewritten += stale.length;
    }
    after = page.at(-1)?.key;
  }
}

function overtaken(): StoreError {
  return new StoreError(
    "Another rotation, or a daemon with a new key, changed the store's keys meanwhile. Run this again.",
  );
}
