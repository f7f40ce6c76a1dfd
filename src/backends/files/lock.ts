import { closeSync, constants, existsSync, fstatSync, mkdirSync, openSync, rmSync, statSync } from "node:fs";
import { dirname } from "node:path";

export interface LockedFile {
  /** Open for reading and writing. */
  readonly descriptor: number;
  /** A file that was made only to be locked, and is still empty, is removed. */
  release(): void;
}

/**
 * Takes the write lock that Terraform takes on a state file, or gives undefined if someone has it. It belongs to the
 * descriptor, so it keeps other threads out too, and a worker's descriptors are closed when it dies.
 */
export async function lockFile(path: string): Promise<LockedFile | undefined> {
  const { tryLock, unlock } = (await import("fs-native-extensions")).default;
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
