import { type DescField, type DescMessage, ScalarType } from "@bufbuild/protobuf";
import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";

/** What decoding a message would put on the heap. Bytes are not copied there. */
export interface Extent {
  /** At any depth, with each element of a list or a map. */
  fields: number;
  /** Those of the fields that are entries of maps. */
  entries: number;
  textBytes: number;
}

const WIRE_TYPES = new Map([
  [ScalarType.STRING, WireType.LengthDelimited],
  [ScalarType.BYTES, WireType.LengthDelimited],
  [ScalarType.DOUBLE, WireType.Bit64],
  [ScalarType.FIXED64, WireType.Bit64],
  [ScalarType.SFIXED64, WireType.Bit64],
  [ScalarType.FLOAT, WireType.Bit32],
  [ScalarType.FIXED32, WireType.Bit32],
  [ScalarType.SFIXED32, WireType.Bit32],
]);

/** Measures a message without decoding it, and stops once it has more than `maxFields`. Throws if it is malformed. */
export function extentOf(schema: DescMessage, bytes: Uint8Array, maxFields: number): Extent {
  const reader = new BinaryReader(bytes);
  const extent = { fields: 0, entries: 0, textBytes: 0 };

  function measure(fieldAt: (number: number) => Shape | undefined, end: number): void {
    while (reader.pos < end) {
      if (++extent.fields > maxFields) return;
      const [number, wireType] = reader.tag();
      const field = fieldAt(number);
      // The decoder goes by the schema alone, and would see other fields than are counted here.
      if (field && wireType !== wireTypeOf(field)) throw new Error("a field has the wrong wire type");
      if (field?.mapKey) extent.entries++;
      const start = reader.pos;
      const inner = field && fieldsOf(field);
      if (inner) measure(inner, reader.uint32() + reader.pos);
      else reader.skip(wireType, number);
      if (!inner && field?.scalar === ScalarType.STRING) extent.textBytes += reader.pos - start;
    }
    if (reader.pos > end) throw new Error("a field ends after its message");
  }

  measure(byNumber(schema), bytes.length);
  return extent;
}

/** No request has a packed list. */
interface Shape extends Pick<DescField, "scalar" | "message"> {
  readonly mapKey?: ScalarType;
}

function wireTypeOf({ scalar, message, mapKey }: Shape): WireType {
  if (message || mapKey) return WireType.LengthDelimited;
  return (scalar && WIRE_TYPES.get(scalar)) ?? WireType.Varint;
}

function fieldsOf({ scalar, message, mapKey }: Shape): ((number: number) => Shape | undefined) | undefined {
  if (!mapKey) return message && byNumber(message);
  return (number) => {
    if (number > 2) throw new Error("a map's entry has more than a key and a value");
    return number === 1 ? { scalar: mapKey, message: undefined } : { scalar, message };
  };
}

function byNumber({ fields }: DescMessage): (number: number) => Shape | undefined {
  return (number) => fields.find((field) => field.number === number);
}
