import { closeSync, constants, existsSync, fstatSync, mkdirSync, openSync, rmSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname } from "node:path";

export interface LockedFile {
  /** Open for reading and writing. */
  readonly descriptor: number;
  /** A file that was made only to be locked, and is still empty, is removed. */
  release(): void;
}

/** The addon is loaded on first use. It stays at 1.5, since 1.6.0 crashes Node 20 as it loads. */
interface NativeLocks {
  tryLock(descriptor: number): boolean;
  unlock(descriptor: number): void;
}

/**
 * Takes the write lock that Terraform takes on a state file, or gives undefined if someone has it. It belongs to the
 * descriptor, so it keeps other threads out too, and a worker's descriptors are closed when it dies.
 */
export function lockFile(path: string): LockedFile | undefined {
  const { tryLock, unlock }: NativeLocks = createRequire(import.meta.url)("fs-native-extensions");
  mkdirSync(dirname(path), { recursive: true });
  for (;;) {
    const isNew = !existsSync(path);
    const descriptor = openSync(path, constants.O_RDWR | constants.O_CREAT);
    let isHeld = false;
    try {
      if (!tryLock(descriptor)) return undefined;
      // The last holder may have removed the file since it was opened.
      isHeld = fstatSync(descriptor).ino === statSync(path, { throwIfNoEntry: false })?.ino;
    } finally {
      if (!isHeld) closeSync(descriptor);
    }
    if (!isHeld) continue;

    const release = (): void => {
      try {
        if (isNew && fstatSync(descriptor).size === 0) rmSync(path, { force: true });
        // Closing is not enough: a child process that is being started shares the descriptor for a moment.
        unlock(descriptor);
      } finally {
        closeSync(descriptor);
      }
    };
    return { descriptor, release };
  }
}
