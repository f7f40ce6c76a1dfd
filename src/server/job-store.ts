import { type Batch, type KeyRange, type Store, StoreError, type StoreRecord } from "../store/index.js";

/** The store, as a job asks the main thread for it. */
export interface StoreCalls {
  storeGet(key: string): Promise<Uint8Array | undefined>;
  storeRange(range: KeyRange): Promise<StoreRecord[]>;
  storeWrite(batch: Batch): Promise<boolean>;
  beginLease(): Promise<string>;
  endLease(id: string): Promise<void>;
  isLeaseHeld(id: string): Promise<boolean>;
}

/** The main thread's side of one job's use of the store. */
export class JobStore {
  readonly calls: StoreCalls;
  readonly #store: Store;
  readonly #leases: Promise<string>[] = [];

  /** With `runLease`, the job gets no lease that could outlast that one. */
  constructor(store: Store, runLease?: string) {
    this.#store = store;
    this.calls = {
      storeGet: (key) => store.get(key),
      storeRange: (range) => store.range(range),
      storeWrite: (batch) => store.write(batch),
      beginLease: async () => {
        const lease = store.beginLease();
        this.#leases.push(lease);
        const id = await lease;
        // A daemon loses all its leases at once, so the two now end together.
        if (!runLease || (await store.isLeaseHeld(runLease))) return id;
        throw new StoreError("The run has ended, since its daemon was taken for dead.");
      },
      endLease: (id) => store.endLease(id),
      isLeaseHeld: (id) => store.isLeaseHeld(id),
    };
  }

  /** Ends the job's leases, and so its locks, whatever has become of its worker. */
  async close(): Promise<void> {
    await Promise.allSettled(this.#leases.map(async (lease) => this.#store.endLease(await lease)));
  }
}
