import pino from "pino";
import type { Settings } from "../settings/index.js";
import { StoreError } from "../store/index.js";

/** It gets ids, counts, codes and the daemon's own paths: never anything from a request, a file or a provider. */
export type Log = pino.Logger;

export function createLog(settings: Settings): Log {
  const destination = pino.destination({ dest: 2, sync: true });
  // A full disk or a closed terminal must not take the runs down with the log.
  destination.on("error", () => {});
  const level = settings["log-level"];
  return pino({ level, base: { pid: process.pid }, timestamp: pino.stdTimeFunctions.isoTime }, destination);
}

/** What can be logged of a bug: where it was thrown, and not its message, which may quote a value. */
export function traceOf(thrown: unknown): object {
  if (!(thrown instanceof Error)) return { type: typeof thrown };
  // These are written for users, and an operator needs them.
  if (thrown instanceof StoreError) return { type: "StoreError", message: thrown.message };
  const stack = thrown.stack ?? "";
  const messageAt = stack.indexOf(thrown.message);
  const frames = messageAt < 0 ? [] : stack.slice(messageAt + thrown.message.length).match(/(?<=^ +)at .*/gm);
  return { type: thrown.name, code: "code" in thrown ? thrown.code : undefined, frames };
}
