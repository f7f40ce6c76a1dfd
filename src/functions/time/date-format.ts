import { FunctionError } from "../../hcl/index.js";
import { formatOffset, padded, type Timestamp, wallClock } from "./timestamp.js";

type Field = (clock: Date, offset: number) => string | number;

const MONTHS = "January February March April May June July August September October November December".split(" ");
const DAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

const FIELDS: ReadonlyMap<string, Field> = new Map<string, Field>([
  ["YY", (clock) => padded(clock.getUTCFullYear() % 100, 2)],
  ["YYYY", (clock) => padded(clock.getUTCFullYear(), 4)],
  ...numeric("M", (clock) => clock.getUTCMonth() + 1),
  ...named("M", (clock) => MONTHS[clock.getUTCMonth()] ?? ""),
  ...numeric("D", (clock) => clock.getUTCDate()),
  ...named("E", (clock) => DAYS[clock.getUTCDay()] ?? ""),
  ...numeric("h", (clock) => clock.getUTCHours()),
  ...numeric("H", (clock) => clock.getUTCHours() % 12 || 12),
  ["AA", (clock) => (clock.getUTCHours() < 12 ? "AM" : "PM")],
  ["aa", (clock) => (clock.getUTCHours() < 12 ? "am" : "pm")],
  ...numeric("m", (clock) => clock.getUTCMinutes()),
  ...numeric("s", (clock) => clock.getUTCSeconds()),
  ["Z", (_, offset) => (offset === 0 ? "Z" : formatOffset(offset, ":"))],
  ["ZZZ", (_, offset) => (offset === 0 ? "UTC" : formatOffset(offset, ""))],
  ["ZZZZ", (_, offset) => formatOffset(offset, "")],
  ["ZZZZZ", (_, offset) => formatOffset(offset, ":")],
]);

/** A doubled quote, quoted text, or a run of one letter. */
const TOKEN = /''|'(?:[^']+|'')*'?|([A-Za-z])\1*/g;
/** Keeps the pattern above within its stack. */
const MAX_LENGTH = 1 << 16;

export function formatDate(format: string, timestamp: Timestamp): string {
  if (format.length > MAX_LENGTH) throw new FunctionError(`It is longer than ${MAX_LENGTH} characters.`, 0);
  const clock = wallClock(timestamp);
  return format.replace(TOKEN, (token) =>
    token.startsWith("'") ? unquoted(token) : String(fieldOf(token)(clock, timestamp.offset)),
  );
}

function unquoted(token: string): string {
  if (token === "''") return "'";
  if (token.length > 1 && token.endsWith("'")) return token.slice(1, -1).replaceAll("''", "'");
  throw new FunctionError("A single quote is never closed. Write two for one that is meant as text.", 0);
}

function fieldOf(letters: string): Field {
  const field = FIELDS.get(letters);
  if (field) return field;
  const similar = [...FIELDS.keys()].filter((name) => name[0] === letters[0]);
  const advice = similar.length > 0 ? `Use ${similar.join(" or ")}.` : "Put letters that are text in single quotes.";
  throw new FunctionError(`"${letters}" stands for no part of a date. ${advice}`, 0);
}

function numeric(letter: string, numberOf: (clock: Date) => number): [string, Field][] {
  return [
    [letter, numberOf],
    [letter.repeat(2), (clock) => padded(numberOf(clock), 2)],
  ];
}

function named(letter: string, nameOf: (clock: Date) => string): [string, Field][] {
  return [
    [letter.repeat(3), (clock) => nameOf(clock).slice(0, 3)],
    [letter.repeat(4), nameOf],
  ];
}
