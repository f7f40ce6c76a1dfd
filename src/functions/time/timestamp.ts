/** A moment, and the zone that it was written in. */
export interface Timestamp {
  /** Since 1970. */
  readonly nanoseconds: bigint;
  /** Minutes ahead of UTC. */
  readonly offset: number;
}

const NANOSECONDS_PER_SECOND = 1_000_000_000n;

const RFC_3339 = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)$/;
const ALMOST_RFC_3339 = /^\d{4}-\d\d-\d\dT\d\d?:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:\d\d)$/;
const FIELDS = /^(\d+)-(\d+)-(\d+)(?:\D+(\d+):(\d+):(\d+)(?:[.,](\d+))?(?:Z|([+-])(\d+):(\d+))?)?$/;

export function parseTimestamp(text: string): Timestamp | undefined {
  return RFC_3339.test(text) ? timestampOf(text) : undefined;
}

/** Also takes an hour of one digit, a decimal comma, and offsets up to 24:60. */
export function parseTimestampLeniently(text: string): Timestamp | undefined {
  return ALMOST_RFC_3339.test(text) ? timestampOf(text) : undefined;
}

/** Reads a date with an optional time and zone, whose layout the caller has checked. Undefined if it does not exist. */
export function timestampOf(text: string): Timestamp | undefined {
  const fields = FIELDS.exec(text) ?? [];
  const field = (index: number): number => Number(fields[index] ?? 0);
  const date = new Date(0);
  date.setUTCFullYear(field(1), field(2) - 1, field(3));
  const exists = date.getUTCMonth() === field(2) - 1 && field(4) < 24 && field(5) < 60 && field(6) < 60;
  if (!exists || field(9) > 24 || field(10) > 60) return undefined;
  const offset = (fields[8] === "-" ? -1 : 1) * (60 * field(9) + field(10));
  const seconds = date.setUTCHours(field(4), field(5) - offset, field(6)) / 1000;
  const fraction = BigInt((fields[7] ?? "").slice(0, 9).padEnd(9, "0"));
  return { nanoseconds: BigInt(seconds) * NANOSECONDS_PER_SECOND + fraction, offset };
}

/** A date whose UTC fields are what a clock in the timestamp's zone shows, to the second. */
export function wallClock({ nanoseconds, offset }: Timestamp): Date {
  const roundedUp = nanoseconds % NANOSECONDS_PER_SECOND < 0n;
  const seconds = Number(nanoseconds / NANOSECONDS_PER_SECOND) - Number(roundedUp);
  return new Date(1000 * (seconds + 60 * offset));
}

/** In RFC 3339 form, without a fraction. */
export function formatTimestamp(timestamp: Timestamp): string {
  const clock = wallClock(timestamp);
  const year = clock.getUTCFullYear();
  const monthToSecond = clock.toISOString().slice(-20, -5);
  const zone = timestamp.offset === 0 ? "Z" : formatOffset(timestamp.offset, ":");
  return `${year < 0 ? "-" : ""}${padded(Math.abs(year), 4)}${monthToSecond}${zone}`;
}

export function formatOffset(offset: number, separator: string): string {
  const minutes = Math.abs(offset);
  return `${offset < 0 ? "-" : "+"}${padded(Math.floor(minutes / 60), 2)}${separator}${padded(minutes % 60, 2)}`;
}

export function padded(number: number, width: number): string {
  return String(number).padStart(width, "0");
}
