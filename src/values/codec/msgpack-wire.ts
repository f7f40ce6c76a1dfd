import { addExtension, Packr, Unpackr } from "msgpackr";
import { Num } from "../number/num.js";
import { CodecError } from "./codec-error.js";

/** An unknown value with refinements. One without any is `undefined`, which msgpackr writes as extension 0. */
export class RefinedUnknown {
  constructor(readonly payload: Uint8Array) {}
}

addExtension({
  Class: RefinedUnknown,
  type: 12,
  pack: (unknown: RefinedUnknown): Uint8Array => unknown.payload,
  unpack: (payload: Uint8Array): RefinedUnknown => new RefinedUnknown(payload),
});

const packer = new Packr({ useRecords: false });
const unpacker = new Unpackr({
  useRecords: false,
  mapsAsObjects: false,
  int64AsType: "bigint",
  structuredClone: false,
});

export function pack(node: unknown): Uint8Array {
  // A copy, since msgpackr returns a view of a much larger buffer.
  return new Uint8Array(packer.pack(node));
}

export function unpack(bytes: Uint8Array): unknown {
  try {
    // A view of our own, since msgpackr adds a property to what it is given.
    return unpacker.unpack(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength));
  } catch {
    // The library's messages can quote the data.
    throw new CodecError("the data is not valid MessagePack");
  }
}

const LEAST_INT64 = Num.fromInteger(-(2n ** 63n));
const GREATEST_INT64 = Num.fromInteger(2n ** 63n - 1n);

/** An integer or a double where one is exact, and otherwise decimal text. */
export function numberToWire(number: Num): number | bigint | string {
  const double = number.toNumber();
  if (!number.isInteger()) return Num.fromFloat(double).compare(number) === 0 ? double : number.toString();
  // Outside this range msgpackr would write a JavaScript number as a double.
  if (double >= -(2 ** 31) && double < 2 ** 32) return double;
  const fits = number.compare(LEAST_INT64) >= 0 && number.compare(GREATEST_INT64) <= 0;
  return fits ? number.toBigInt() : number.toString();
}

export function numberFromWire(node: unknown): Num | undefined {
  if (typeof node === "string") return Num.parse(node);
  if (typeof node === "bigint") return Num.fromInteger(node);
  if (typeof node !== "number" || Number.isNaN(node)) return undefined;
  return Number.isSafeInteger(node) ? Num.fromInteger(node) : Num.fromFloat(node);
}
