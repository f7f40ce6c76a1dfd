import { create } from "@bufbuild/protobuf";
import type { Range } from "../../diagnostics/index.js";
import type { Candidate } from "../../editor/index.js";
import type { SourceRange } from "../../gen/furrow/v1/common_pb.js";
import { CandidateKind, type Candidate as CandidateMessage, CandidateSchema } from "../../gen/furrow/v1/editor_pb.js";
import { rangeToWire } from "./range.js";

const KINDS: Readonly<Record<Candidate["kind"], CandidateKind>> = {
  block: CandidateKind.BLOCK,
  argument: CandidateKind.ARGUMENT,
  label: CandidateKind.LABEL,
  reference: CandidateKind.REFERENCE,
  function: CandidateKind.FUNCTION,
};

export function candidateToWire({
  name,
  kind,
  detail,
  description,
  required,
  labels = [],
}: Candidate): CandidateMessage {
  return create(CandidateSchema, {
    label: name,
    kind: KINDS[kind],
    detail,
    description,
    required,
    blockLabels: [...labels],
  });
}

/** For an edit or a hint. */
export function placedTextToWire({ range, text }: { range: Range; text: string }): {
  range: SourceRange;
  text: string;
} {
  return { range: rangeToWire(range), text };
}
