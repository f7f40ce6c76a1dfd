import { harmless } from "../../diagnostics/index.js";
import { goQuote } from "../../values/index.js";

const IDENTIFIER = /^[\p{ID_Start}_][\p{ID_Continue}-]*$/u;

/** An attribute's name, quoted if it could not be written bare. */
export function attributeName(name: string): string {
  return IDENTIFIER.test(name) ? name : goQuote(name);
}

/** Pads names to a column. As in Terraform, the column is measured in bytes but filled by characters. */
export function columnFor(names: readonly string[]): (name: string) => string {
  let width = 0;
  let isAscii = true;
  for (const name of names) {
    const bytes = Buffer.byteLength(name);
    width = Math.max(width, bytes);
    isAscii &&= bytes === name.length;
  }
  return isAscii ? (name) => name.padEnd(width) : (name) => name + " ".repeat(width - [...name].length);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** A line of a heredoc, which has no escapes of its own. A carriage return can do no harm at its very end. */
export function heredocLine(line: string): string {
  return line.endsWith("\r") ? `${harmless(line.slice(0, -1))}\r` : harmless(line);
}
