import { create } from "@bufbuild/protobuf";
import * as stored from "../../gen/furrow/storage/v1/plan_pb.js";
import type { PlanHeader, SavedPlan } from "../saved-plan.js";
import { PLAN_MODES } from "./enums.js";

export function encodeHeader({ plan, providers, stateLocation, workspace, interruptions }: SavedPlan): stored.Header {
  return create(stored.HeaderSchema, {
    mode: PLAN_MODES.encode(plan.mode),
    timestamp: plan.timestamp,
    lineage: plan.storedState.lineage,
    serial: BigInt(plan.storedState.serial),
    errored: plan.errored,
    complete: plan.complete,
    allowDeferral: plan.allowDeferral,
    applyable: plan.applyable,
    providers: [...providers].map(([source, { version, hash }]) => ({ source, version, hash })),
    stateLocation,
    workspace,
    interruptions,
  });
}

export function decodeHeader(header: stored.Header): PlanHeader {
  return {
    mode: PLAN_MODES.decode(header.mode),
    timestamp: header.timestamp,
    lineage: header.lineage,
    serial: Number(header.serial),
    errored: header.errored,
    complete: header.complete,
    allowDeferral: header.allowDeferral || undefined,
    applyable: header.applyable,
    providers: new Map(header.providers.map(({ source, version, hash }) => [source, { version, hash }])),
    stateLocation: header.stateLocation,
    workspace: header.workspace,
    interruptions: header.interruptions || undefined,
  };
}
