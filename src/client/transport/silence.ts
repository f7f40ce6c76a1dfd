interface Peer {
  /** A count that grows whenever something arrives. */
  heard?(): number;
  /** Asks for a sign of life. */
  prompt?(): void;
  giveUp(): void;
}

const TICKS = 12;
const PROMPT_AT_TICK = 3;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/**
 * Gives up on a peer that is silent for `limitMs`, or never if that is zero. Returns what ends the watch.
 *
 * It counts ticks and reads no clock. However long this process is busy or suspended, that is one tick, and whatever
 * has arrived meanwhile is read before the next.
 */
export function watchSilence(limitMs: number, peer: Peer): () => void {
  if (!(limitMs > 0)) return () => {};
  let heard = peer.heard?.();
  let silentTicks = 0;
  const tick = (): void => {
    const before = heard;
    heard = peer.heard?.();
    silentTicks = heard === before ? silentTicks + 1 : 0;
    if (silentTicks === PROMPT_AT_TICK) peer.prompt?.();
    if (silentTicks === TICKS) peer.giveUp();
  };
  const timer = setInterval(tick, Math.min(limitMs / TICKS, LONGEST_TIMER_MS)).unref();
  return () => clearInterval(timer);
}
