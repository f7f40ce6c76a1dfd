import type { ResourceMode } from "../../addresses/index.js";
import * as changes from "../../gen/furrow/storage/v1/change_pb.js";
import * as plans from "../../gen/furrow/storage/v1/plan_pb.js";
import * as schemas from "../../gen/furrow/storage/v1/schema_pb.js";
import type { Nesting } from "../../schema/index.js";
import type { CheckResult, CheckStatus } from "../../state/index.js";
import type { Action, ActionReason, ComponentChange, DeferralReason, OutputChange, PlanMode } from "../plan.js";
import { present } from "./refusal.js";

interface Enumeration<Name extends string> {
  encode(name: Name): number;
  decode(stored: number): Name;
}

/** A name that is added to the model does not compile until it has a stored number here. */
function enumeration<Name extends string>(what: string, numbers: Readonly<Record<Name, number>>): Enumeration<Name> {
  const names = new Map((Object.keys(numbers) as Name[]).map((name) => [numbers[name], name]));
  return {
    encode: (name: Name): number => numbers[name],
    decode: (stored: number): Name => present(names.get(stored), what),
  };
}

export const PLAN_MODES = enumeration<PlanMode>("its mode", {
  normal: plans.PlanMode.NORMAL,
  destroy: plans.PlanMode.DESTROY,
  "refresh-only": plans.PlanMode.REFRESH_ONLY,
});

const SIMPLE_ACTIONS = {
  "no-op": changes.Action.NO_OP,
  create: changes.Action.CREATE,
  update: changes.Action.UPDATE,
  delete: changes.Action.DELETE,
};

export const OUTPUT_ACTIONS = enumeration<OutputChange["action"]>("an output's action", SIMPLE_ACTIONS);

export const COMPONENT_ACTIONS = enumeration<ComponentChange["action"]>("a component's action", {
  ...SIMPLE_ACTIONS,
  forget: changes.Action.FORGET,
});

export const ACTIONS = enumeration<Action>("an action", {
  ...SIMPLE_ACTIONS,
  read: changes.Action.READ,
  forget: changes.Action.FORGET,
  "delete-then-create": changes.Action.DELETE_THEN_CREATE,
  "create-then-delete": changes.Action.CREATE_THEN_DELETE,
  "create-then-forget": changes.Action.CREATE_THEN_FORGET,
});

export const ACTION_REASONS = enumeration<ActionReason>("an action's reason", {
  replace_because_tainted: changes.ActionReason.REPLACE_BECAUSE_TAINTED,
  replace_because_cannot_update: changes.ActionReason.REPLACE_BECAUSE_CANNOT_UPDATE,
  replace_by_request: changes.ActionReason.REPLACE_BY_REQUEST,
  replace_by_triggers: changes.ActionReason.REPLACE_BY_TRIGGERS,
  delete_because_no_resource_config: changes.ActionReason.DELETE_BECAUSE_NO_RESOURCE_CONFIG,
  delete_because_wrong_repetition: changes.ActionReason.DELETE_BECAUSE_WRONG_REPETITION,
  delete_because_count_index: changes.ActionReason.DELETE_BECAUSE_COUNT_INDEX,
  delete_because_each_key: changes.ActionReason.DELETE_BECAUSE_EACH_KEY,
  delete_because_no_module: changes.ActionReason.DELETE_BECAUSE_NO_MODULE,
  delete_because_no_move_target: changes.ActionReason.DELETE_BECAUSE_NO_MOVE_TARGET,
  delete_because_enabled_false: changes.ActionReason.DELETE_BECAUSE_ENABLED_FALSE,
  read_because_config_unknown: changes.ActionReason.READ_BECAUSE_CONFIG_UNKNOWN,
  read_because_dependency_pending: changes.ActionReason.READ_BECAUSE_DEPENDENCY_PENDING,
  read_because_check_nested: changes.ActionReason.READ_BECAUSE_CHECK_NESTED,
});

export const DEFERRAL_REASONS = enumeration<DeferralReason>("a deferral's reason", {
  unknown: plans.DeferralReason.UNKNOWN,
  instance_count_unknown: plans.DeferralReason.INSTANCE_COUNT_UNKNOWN,
  resource_config_unknown: plans.DeferralReason.RESOURCE_CONFIG_UNKNOWN,
  provider_config_unknown: plans.DeferralReason.PROVIDER_CONFIG_UNKNOWN,
  absent_prereq: plans.DeferralReason.ABSENT_PREREQ,
  deferred_prereq: plans.DeferralReason.DEFERRED_PREREQ,
});

export const CHECK_KINDS = enumeration<CheckResult["kind"]>("a check's kind", {
  resource: plans.CheckKind.RESOURCE,
  output: plans.CheckKind.OUTPUT,
  check: plans.CheckKind.CHECK,
  var: plans.CheckKind.VARIABLE,
});

export const CHECK_STATUSES = enumeration<CheckStatus>("a check's status", {
  pass: plans.CheckStatus.PASS,
  fail: plans.CheckStatus.FAIL,
  error: plans.CheckStatus.ERROR,
  unknown: plans.CheckStatus.UNKNOWN,
});

export const RESOURCE_MODES = enumeration<ResourceMode>("a resource's mode", {
  managed: schemas.ResourceMode.MANAGED,
  data: schemas.ResourceMode.DATA,
  ephemeral: schemas.ResourceMode.EPHEMERAL,
});

const ATTRIBUTE_NESTING_NUMBERS = {
  single: schemas.Nesting.SINGLE,
  list: schemas.Nesting.LIST,
  set: schemas.Nesting.SET,
  map: schemas.Nesting.MAP,
};

export const ATTRIBUTE_NESTINGS = enumeration("an attribute's nesting", ATTRIBUTE_NESTING_NUMBERS);

export const BLOCK_NESTINGS = enumeration<Nesting>("a block's nesting", {
  ...ATTRIBUTE_NESTING_NUMBERS,
  group: schemas.Nesting.GROUP,
});
