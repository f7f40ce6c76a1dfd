import { create, fromBinary, type MessageInitShape, toBinary } from "@bufbuild/protobuf";
import { BinaryReader } from "@bufbuild/protobuf/wire";
import type { RunEvent, RunEventSchema } from "../../gen/furrow/v1/event_pb.js";
import { WatchRunResponseSchema } from "../../gen/furrow/v1/run_record_pb.js";

// A run's events are logged as they are sent: in responses, which have the same one field in every run stream.

export type Event = MessageInitShape<typeof RunEventSchema>["event"];

export function encodeEvents(afterSequence: number, events: readonly Event[]): Uint8Array {
  const numbered = events.map((event, index) => ({ sequence: afterSequence + 1 + index, event }));
  return toBinary(WatchRunResponseSchema, create(WatchRunResponseSchema, { events: numbered }));
}

export function decodeEvents(response: Uint8Array): RunEvent[] {
  return fromBinary(WatchRunResponseSchema, response).events;
}

/** A response with only so many of another's events, none of which is decoded. */
export function lastEvents(response: Uint8Array, count: number): Uint8Array {
  const starts: number[] = [];
  for (const reader = new BinaryReader(response); reader.pos < reader.len; reader.skip(reader.tag()[1])) {
    starts.push(reader.pos);
  }
  return response.subarray(starts.at(-count));
}
