import pino from "pino";
import { messageOf } from "../diagnostics/index.js";
import { ServeError, type ServeOptions } from "./options.js";

/** It gets ids, counts, codes and the daemon's own paths: never anything from a request, a file or a provider. */
export type Log = pino.Logger;

export function createLog({ logFile, logLevel = "info" }: ServeOptions): Log {
  if (logLevel !== "silent" && !Object.hasOwn(pino.levels.values, logLevel)) {
    const levels = Object.keys(pino.levels.values).join(", ");
    throw new ServeError(`${JSON.stringify(logLevel)} is no log level: use ${levels} or silent.`);
  }
  try {
    const destination = pino.destination({ dest: logFile ?? 2, sync: true, mkdir: true, mode: 0o600 });
    // A full disk or a closed terminal must not take the runs down with the log.
    destination.on("error", () => {});
    return pino({ level: logLevel, base: { pid: process.pid }, timestamp: pino.stdTimeFunctions.isoTime }, destination);
  } catch (thrown) {
    throw new ServeError(`Cannot open the log: ${messageOf(thrown)}.`);
  }
}

/** What can be logged of a bug: where it was thrown, and not its message, which may quote a value. */
export function traceOf(thrown: unknown): object {
  if (!(thrown instanceof Error)) return { type: typeof thrown };
  const stack = thrown.stack ?? "";
  const messageAt = stack.indexOf(thrown.message);
  const frames = messageAt < 0 ? [] : stack.slice(messageAt + thrown.message.length).match(/(?<=^ +)at .*/gm);
  return { type: thrown.name, code: "code" in thrown ? thrown.code : undefined, frames };
}
