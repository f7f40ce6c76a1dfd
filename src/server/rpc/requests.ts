import { type DescMessage, fromBinary, type Message } from "@bufbuild/protobuf";
import { reflect } from "@bufbuild/protobuf/reflect";
import type { Settings } from "../../settings/index.js";
import { requireRoom } from "../heap.js";
import { extentOf } from "./extent.js";
import { exhausted, invalidArgument, StatusError } from "./status.js";

/** About what a decoded field takes on the heap, though it may be two bytes on the wire. */
const FIELD_BYTES = 160;
const BYTES_PER_CHARACTER = 2;
/** The only map is the environment, which is copied and checked several times. */
const MAX_ENTRIES = 10_000;
/** Requests up to this size are always read, so that callers can still close and cancel. */
const SMALL_BYTES = 1024;

/** Decodes the requests of one call. Its methods throw a `StatusError`. */
export class Requests {
  readonly #schema: DescMessage;
  readonly #settings: Settings;
  #fieldsLeft: number;

  constructor(schema: DescMessage, settings: Settings) {
    this.#schema = schema;
    this.#settings = settings;
    this.#fieldsLeft = settings["max-request-fields"];
  }

  decode(bytes: Buffer): Message {
    const schema = this.#schema;
    const extent = this.#wellFormed(() => extentOf(schema, bytes, this.#fieldsLeft));
    this.#fieldsLeft -= extent.fields;
    if (this.#fieldsLeft < 0) throw exhausted(this.#settings, "max-request-fields", "The request has too many fields");
    if (extent.entries > MAX_ENTRIES) {
      throw new StatusError("RESOURCE_EXHAUSTED", `An environment can have at most ${MAX_ENTRIES} entries.`);
    }
    if (bytes.length > SMALL_BYTES) requireRoom(extent.fields * FIELD_BYTES + extent.textBytes * BYTES_PER_CHARACTER);

    const message = this.#wellFormed(() => fromBinary(schema, bytes));
    // A mode or a format from a later release must not be taken for the default.
    const fields = reflect(schema, message);
    for (const field of schema.fields) {
      if (field.fieldKind === "enum" && !field.enum.value[fields.get(field)]) {
        throw invalidArgument(`This daemon does not know the value ${fields.get(field)} of "${field.name}".`);
      }
    }
    return message;
  }

  async *decodeEach(stream: AsyncIterable<Buffer>): AsyncIterable<Message> {
    for await (const bytes of stream) yield this.decode(bytes);
  }

  #wellFormed<T>(read: () => T): T {
    try {
      return read();
    } catch {
      throw invalidArgument(`The request is not a ${this.#schema.typeName}.`);
    }
  }
}
