import { create } from "@bufbuild/protobuf";
import type { Configuration } from "../../config/index.js";
import {
  Action,
  type ComponentChange as ComponentChangeMessage,
  ComponentChangeSchema,
  DeferredChangeSchema,
  InputChangeSchema,
  type OutputChange as OutputChangeMessage,
  OutputChangeSchema,
  type PlannedChange,
  type ResourceChange as ResourceChangeMessage,
  ResourceChangeSchema,
} from "../../gen/furrow/v1/event_pb.js";
import { Detail } from "../../gen/furrow/v1/run_pb.js";
import { type NamedValue, NamedValueSchema } from "../../gen/furrow/v1/state_pb.js";
import type { Value as ValueMessage, ValueOptions } from "../../gen/furrow/v1/value_pb.js";
import type { CommonEvent, ComponentChange, OutputChange, Plan, PlanEvent, ResourceChange } from "../../plan/index.js";
import { hideEchoedSecrets } from "../../render/index.js";
import { sortedByKey, type Value } from "../../values/index.js";
import { addressToWire, providerToWire } from "./address.js";
import { outputRange, resourceRange } from "./block-range.js";
import { pathToWire, sensitiveIf, valueToWire } from "./value.js";

export type ChangeEvent = Exclude<PlanEvent, CommonEvent>;

/** The fields of a request that say what descriptions hold. */
export interface DescriptionOptions {
  readonly detail: Detail;
  readonly values?: ValueOptions | undefined;
  /** Gives each change its block's range. */
  readonly declaredIn?: Configuration | undefined;
}

const ACTIONS: Readonly<Record<ResourceChange["action"], Action>> = {
  "no-op": Action.NO_OP,
  create: Action.CREATE,
  read: Action.READ,
  update: Action.UPDATE,
  delete: Action.DELETE,
  forget: Action.FORGET,
  "delete-then-create": Action.DELETE_THEN_CREATE,
  "create-then-delete": Action.CREATE_THEN_DELETE,
  "create-then-forget": Action.CREATE_THEN_FORGET,
};

/** Undefined if the level of detail leaves the change out. */
export function describeChange(
  event: ChangeEvent,
  options: DescriptionOptions,
): PlannedChange["description"] | undefined {
  if (options.detail === Detail.NONE) return undefined;
  switch (event.kind) {
    case "resource-change":
      if (!wantsValues(options) && isUntouched(event.change)) return undefined;
      return { case: "resource", value: resourceChange(event.change, options) };
    case "drift":
      return { case: "drift", value: resourceChange(event.change, options) };
    case "deferred-change": {
      const { reason, change } = event.deferred;
      return {
        case: "deferred",
        value: create(DeferredChangeSchema, { reason, change: resourceChange(change, options) }),
      };
    }
    case "output-change":
      return { case: "output", value: outputChange(event.change, options) };
    case "component-change":
      return { case: "component", value: componentChange(event.change, options) };
    case "input-change": {
      const { name, action, sensitive, before, after } = outputChange(event.change, options);
      const { ephemeral } = event.change;
      return { case: "input", value: create(InputChangeSchema, { name, action, sensitive, ephemeral, before, after }) };
    }
  }
}

/** The events that planning would have sent for a finished plan. */
export function* changesOf(plan: Plan): Iterable<ChangeEvent> {
  for (const change of plan.drift) yield { kind: "drift", change };
  for (const change of plan.changes) yield { kind: "resource-change", change };
  for (const deferred of plan.deferred) yield { kind: "deferred-change", deferred };
  for (const change of plan.stack?.components ?? []) yield { kind: "component-change", change };
  for (const change of plan.stack?.inputs ?? []) yield { kind: "input-change", change };
  for (const change of plan.outputs) yield { kind: "output-change", change };
}

export function namedValues(values: ReadonlyMap<string, Value>, options: DescriptionOptions): NamedValue[] {
  return Array.from(sortedByKey(values), ([name, value]) => namedValue(name, value, options));
}

export function namedValue(name: string, value: Value, options: DescriptionOptions): NamedValue {
  return create(NamedValueSchema, { name, value: describeValue(value, options) });
}

export function wantsValues({ detail }: DescriptionOptions): boolean {
  return detail === Detail.UNSPECIFIED || detail === Detail.VALUES;
}

function describeValue(value: Value | undefined, options: DescriptionOptions): ValueMessage | undefined {
  return value && wantsValues(options) ? valueToWire(value, options.values) : undefined;
}

function isUntouched({ action, previousAddress, importing }: ResourceChange): boolean {
  return action === "no-op" && !previousAddress && !importing;
}

function resourceChange(change: ResourceChange, options: DescriptionOptions): ResourceChangeMessage {
  const { importing } = change;
  const [was, will] = wantsValues(options) ? hideEchoedSecrets(change, change.before, change.after) : [];
  const before = describeValue(was, options);
  return create(ResourceChangeSchema, {
    address: addressToWire(change.address, change.deposedKey),
    previousAddress: change.previousAddress && addressToWire(change.previousAddress, change.deposedKey),
    provider: providerToWire(change.provider),
    action: ACTIONS[change.action],
    reason: change.reason,
    before,
    after: will === was ? before : describeValue(will, options),
    replacePaths: wantsValues(options) ? change.replacePaths.map(pathToWire) : [],
    importing: importing && {
      by:
        "id" in importing
          ? { case: "id", value: importing.id }
          : { case: "identity", value: valueToWire(importing.identity, options.values) },
    },
    generatedConfig: change.generatedConfig,
    range: options.declaredIn && resourceRange(options.declaredIn, change.address),
  });
}

function componentChange(change: ComponentChange, options: DescriptionOptions): ComponentChangeMessage {
  const { address, action, deferred, complete, inputs, outputs, dependencies } = change;
  return create(ComponentChangeSchema, {
    address: address.text,
    action: ACTIONS[action],
    deferred,
    complete,
    inputs: namedValues(inputs, options),
    outputs: namedValues(outputs, options),
    dependencies: [...dependencies],
  });
}

function outputChange(change: OutputChange, options: DescriptionOptions): OutputChangeMessage {
  const { name, action, sensitive } = change;
  return create(OutputChangeSchema, {
    name,
    action: ACTIONS[action],
    sensitive,
    before: describeValue(sensitiveIf(sensitive, change.before), options),
    after: describeValue(sensitiveIf(sensitive, change.after), options),
    range: options.declaredIn && outputRange(options.declaredIn, name),
  });
}
