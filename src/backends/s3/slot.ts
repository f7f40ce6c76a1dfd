/** A place for one lock's description. Whoever fills it has the lock. */
export interface LockSlot {
  /** False if it is taken. */
  fill(text: string): Promise<boolean>;
  read(): Promise<string | undefined>;
  /** `text` is what it was just seen to hold. */
  clear(text: string): Promise<void>;
}
