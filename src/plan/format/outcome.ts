import { create } from "@bufbuild/protobuf";
import { parseTarget, type Target } from "../../addresses/index.js";
import * as stored from "../../gen/furrow/storage/v1/plan_pb.js";
import type { CheckResult } from "../../state/index.js";
import type { Plan, ResourceChange } from "../plan.js";
import type { PlanHeader } from "../saved-plan.js";
import { CHECK_KINDS, CHECK_STATUSES, DEFERRAL_REASONS, OUTPUT_ACTIONS } from "./enums.js";
import { present } from "./refusal.js";
import { decodeStack, encodeStack } from "./stack.js";
import type { TableReader } from "./tables.js";
import { decodePath, decodeValue, encodePath, type ValueWriter } from "./values.js";

/** The parts of a plan that have no section of their own. */
export type Outcome = Omit<Plan, keyof PlanHeader | "storedState" | "priorState" | "schemas">;

export function encodeOutcome(
  plan: Outcome,
  positionOf: (change: ResourceChange) => number,
  values: ValueWriter,
): stored.Outcome {
  return create(stored.OutcomeSchema, {
    changes: plan.changes.map(positionOf),
    drift: plan.drift.map(positionOf),
    deferred: plan.deferred.map(({ change, reason }) => ({
      change: positionOf(change),
      reason: DEFERRAL_REASONS.encode(reason),
    })),
    outputs: plan.outputs.map(({ name, action, before, after, sensitive }) => ({
      name,
      action: OUTPUT_ACTIONS.encode(action),
      before: values.encode(before, "output"),
      after: values.encode(after, "output"),
      sensitive,
    })),
    variables: [...plan.variables].map(([name, value]) => ({ name, value: values.encode(value, "variable") })),
    applyTimeVariables: [...plan.applyTimeVariables],
    targets: plan.targets.map(({ text }) => text),
    excludes: plan.excludes.map(({ text }) => text),
    relevantAttributes: plan.relevantAttributes.map(({ resource, path }) => ({ resource, path: encodePath(path) })),
    checks: plan.checks.map(encodeCheck),
    stack: plan.stack && encodeStack(plan.stack, values),
  });
}

export function decodeOutcome(
  message: stored.Outcome,
  changes: readonly ResourceChange[],
  tables: TableReader,
): Outcome {
  const changeAt = (position: number): ResourceChange => present(changes[position], "a change");
  return {
    changes: message.changes.map(changeAt),
    drift: message.drift.map(changeAt),
    deferred: message.deferred.map(({ change, reason }) => ({
      change: changeAt(change),
      reason: DEFERRAL_REASONS.decode(reason),
    })),
    outputs: message.outputs.map(({ name, action, before, after, sensitive }) => ({
      name,
      action: OUTPUT_ACTIONS.decode(action),
      before: decodeValue(before, tables),
      after: decodeValue(after, tables),
      sensitive,
    })),
    variables: new Map(message.variables.map(({ name, value }) => [name, decodeValue(value, tables)])),
    applyTimeVariables: message.applyTimeVariables,
    targets: message.targets.map(decodeTarget),
    excludes: message.excludes.map(decodeTarget),
    relevantAttributes: message.relevantAttributes.map(({ resource, path }) => ({
      resource,
      path: decodePath(present(path, "a path")),
    })),
    checks: message.checks.map(decodeCheck),
    stack: message.stack && decodeStack(message.stack, tables),
  };
}

function decodeTarget(text: string): Target {
  return present(parseTarget(text), "a target");
}

function encodeCheck({ kind, address, status, instances }: CheckResult): stored.CheckResult {
  return create(stored.CheckResultSchema, {
    kind: CHECK_KINDS.encode(kind),
    address,
    status: CHECK_STATUSES.encode(status),
    instances: instances.map(({ address, status, failures }) => ({
      address,
      status: CHECK_STATUSES.encode(status),
      failures: [...failures],
    })),
  });
}

function decodeCheck({ kind, address, status, instances }: stored.CheckResult): CheckResult {
  return {
    kind: CHECK_KINDS.decode(kind),
    address,
    status: CHECK_STATUSES.decode(status),
    instances: instances.map(({ address, status, failures }) => ({
      address,
      status: CHECK_STATUSES.decode(status),
      failures,
    })),
  };
}
