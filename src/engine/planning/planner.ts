import type { BlockAddress } from "../../addresses/index.js";
import type { PlanOptions } from "../context.js";
import type { Reach } from "../graph/reach.js";
import type { Selection } from "../graph/selection.js";
import type { Walk } from "../walk/walk.js";
import type { ChangeList } from "./change-list.js";
import type { PriorState } from "./prior-state.js";

/** What the steps of one planning walk share. */
export interface Planner {
  readonly walk: Walk;
  readonly options: PlanOptions;
  readonly reach: Reach;
  readonly selection: Selection;
  readonly prior: PriorState;
  readonly changes: ChangeList;
  /** The blocks whose replacements the configuration makes create first. */
  readonly createFirst: ReadonlySet<BlockAddress>;
  /** The walk only brings the state up to date for a destroy, and its changes are thrown away. */
  readonly beforeDestroy: boolean;
}
