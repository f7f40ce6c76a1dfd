import { create } from "@bufbuild/protobuf";
import { positionAt, type Range } from "../../diagnostics/index.js";
import { type SourceRange, SourceRangeSchema } from "../../gen/furrow/v1/common_pb.js";

export function rangeToWire({ file, start, end }: Range): SourceRange {
  return create(SourceRangeSchema, { filename: file.name, start: positionAt(file, start), end: positionAt(file, end) });
}
