import type { ResourceInstanceAddress } from "../../addresses/index.js";
import type { Configuration } from "../../config/index.js";
import type { Range } from "../../diagnostics/index.js";
import type { SourceRange } from "../../gen/furrow/v1/common_pb.js";
import { rangeToWire } from "./range.js";

/** A block's instances share one message. */
const converted = new WeakMap<Range, SourceRange>();

export function resourceRange(root: Configuration, address: ResourceInstanceAddress): SourceRange | undefined {
  const configuration = address.module.steps.reduce<Configuration | undefined>((outer, { kind, name }) => {
    if (!kind) return outer?.children.get(name);
    return outer?.stack?.[kind === "stack" ? "stacks" : "components"].get(name)?.configuration;
  }, root);
  return headerToWire(configuration?.module.resources.get(address.resource.text)?.range);
}

export function outputRange({ module }: Configuration, name: string): SourceRange | undefined {
  return headerToWire(module.outputs.get(name)?.range);
}

function headerToWire(range: Range | undefined): SourceRange | undefined {
  if (range && !converted.has(range)) converted.set(range, rangeToWire(range));
  return range && converted.get(range);
}
