import { nullValue, unknownValue } from "../construct.js";
import { safePrefix } from "../graphemes.js";
import type { Type } from "../type.js";
import type { Bound, Refinements, Value } from "../value.js";
import { CodecError } from "./codec-error.js";
import { numberFromWire, numberToWire, pack, RefinedUnknown, unpack } from "./msgpack-wire.js";

const IS_NULL = 1;
const PREFIX = 2;
const LOWER = 3;
const UPPER = 4;
const MIN_LENGTH = 5;
const MAX_LENGTH = 6;

/** Providers refuse a larger payload. Knowing less is always sound, so what does not fit is left out. */
const MAX_PAYLOAD_BYTES = 1024;
const MAX_PREFIX_BYTES = 256;

export function unknownToWire({
  notNull,
  prefix,
  lower,
  upper,
  minLength,
  maxLength,
}: Refinements): RefinedUnknown | undefined {
  const fields = new Map<number, unknown>();
  if (notNull) fields.set(IS_NULL, false);
  if (prefix) fields.set(PREFIX, shortened(prefix));
  if (lower) fields.set(LOWER, [numberToWire(lower.value), lower.inclusive]);
  if (upper) fields.set(UPPER, [numberToWire(upper.value), upper.inclusive]);
  if (minLength !== undefined) fields.set(MIN_LENGTH, lengthToWire(minLength));
  if (maxLength !== undefined) fields.set(MAX_LENGTH, lengthToWire(maxLength));
  if (fields.size === 0) return undefined;
  const payload = pack(fields);
  return payload.length <= MAX_PAYLOAD_BYTES
    ? new RefinedUnknown(payload)
    : unknownToWire({ notNull: notNull ?? false });
}

function shortened(prefix: string): string {
  if (Buffer.byteLength(prefix) <= MAX_PREFIX_BYTES) return prefix;
  const { read } = new TextEncoder().encodeInto(prefix, new Uint8Array(MAX_PREFIX_BYTES - 1));
  return safePrefix(prefix.slice(0, read));
}

function lengthToWire(length: number): number | bigint {
  return length < 2 ** 32 ? length : BigInt(length);
}

/** Fields that a later protocol may add are ignored. */
export function unknownFromWire({ payload }: RefinedUnknown, type: Type): Value {
  if (payload.length <= 1) return unknownValue(type);
  const fields = payload.length <= MAX_PAYLOAD_BYTES ? unpack(payload) : undefined;
  if (!(fields instanceof Map)) return malformed();
  const isNull: unknown = fields.get(IS_NULL);
  const prefix: unknown = fields.get(PREFIX) ?? "";
  if (typeof prefix !== "string" || (isNull !== undefined && typeof isNull !== "boolean")) return malformed();
  if (isNull) return nullValue(type);
  const minLength = readLength(fields.get(MIN_LENGTH) ?? 0);
  const maxLength = fields.has(MAX_LENGTH) ? readLength(fields.get(MAX_LENGTH)) : Number.POSITIVE_INFINITY;
  if (minLength > maxLength || !Number.isSafeInteger(minLength)) return malformed();
  return unknownValue(type, {
    notNull: isNull === false,
    prefix,
    minLength,
    maxLength,
    ...(fields.has(LOWER) && { lower: readBound(fields.get(LOWER)) }),
    ...(fields.has(UPPER) && { upper: readBound(fields.get(UPPER)) }),
  });
}

function readLength(node: unknown): number {
  const length = typeof node === "bigint" ? Number(node) : node;
  return typeof length === "number" && Number.isInteger(length) && length >= 0 ? length : malformed();
}

function readBound(node: unknown): Bound {
  const [number, inclusive]: unknown[] = Array.isArray(node) && node.length === 2 ? node : [];
  const value = numberFromWire(number);
  return value !== undefined && typeof inclusive === "boolean" ? { value, inclusive } : malformed();
}

function malformed(): never {
  throw new CodecError("the refinements of an unknown value are malformed");
}
