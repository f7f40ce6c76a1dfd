// Parts of requests that several commands make.

const PIECE_BYTES = 1 << 20;

/** The requests that send a file to `openState` or `openPlan`, as the given kind of piece. */
export function* piecesOf<Kind>(kind: Kind, bytes: Uint8Array): Iterable<{ piece: { case: Kind; value: Uint8Array } }> {
  let start = 0;
  do {
    yield { piece: { case: kind, value: bytes.subarray(start, start + PIECE_BYTES) } };
    start += PIECE_BYTES;
  } while (start < bytes.length);
}

type BackendRef = { ref: { case: "backend"; value: { path: string; backupPath: string; skipBackup: boolean } } };

/** The state in the configuration's backend or in the file that `-state` names, with the backup of `-backup`. */
export function backendState(path: string | undefined, backup = ""): BackendRef {
  const skipBackup = backup === "-";
  return { ref: { case: "backend", value: { path: path ?? "", backupPath: skipBackup ? "" : backup, skipBackup } } };
}

/** Awaits the closing of a handle. One that cannot be closed expires, and is not worth hiding a result for. */
export async function release(closing: Promise<unknown>): Promise<void> {
  await closing.catch(() => {});
}
