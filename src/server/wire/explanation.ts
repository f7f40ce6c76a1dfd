import { create } from "@bufbuild/protobuf";
import * as wire from "../../gen/furrow/v1/explanation_pb.js";
import type { CauseKind, Explanation } from "../../plan/index.js";
import { rangeToWire } from "./range.js";

const KINDS: Record<CauseKind, wire.CauseKind> = {
  change: wire.CauseKind.CHANGE,
  forces_replacement: wire.CauseKind.FORCES_REPLACEMENT,
  attribute: wire.CauseKind.ATTRIBUTE,
  unknown: wire.CauseKind.UNKNOWN,
  local: wire.CauseKind.LOCAL,
  module_input: wire.CauseKind.MODULE_INPUT,
  module_output: wire.CauseKind.MODULE_OUTPUT,
  repetition: wire.CauseKind.REPETITION,
  variable: wire.CauseKind.VARIABLE,
  literal: wire.CauseKind.LITERAL,
  drift: wire.CauseKind.DRIFT,
  data_source: wire.CauseKind.DATA_SOURCE,
  function: wire.CauseKind.FUNCTION,
  context: wire.CauseKind.CONTEXT,
  provider: wire.CauseKind.PROVIDER,
  tainted: wire.CauseKind.TAINTED,
  requested: wire.CauseKind.REQUESTED,
  trigger: wire.CauseKind.TRIGGER,
  moved: wire.CauseKind.MOVED,
  imported: wire.CauseKind.IMPORTED,
  declared: wire.CauseKind.DECLARED,
  undeclared: wire.CauseKind.UNDECLARED,
  deposed: wire.CauseKind.DEPOSED,
  dependency: wire.CauseKind.DEPENDENCY,
  deferred: wire.CauseKind.DEFERRED,
};

export function explanationToWire({ roots, causes, truncated }: Explanation): wire.Explanation {
  return create(wire.ExplanationSchema, {
    roots: [...roots],
    truncated,
    causes: causes.map(({ kind, range, because, ...rest }) => ({
      ...rest,
      kind: KINDS[kind],
      because: [...because],
      range: range && rangeToWire(range),
    })),
  });
}
