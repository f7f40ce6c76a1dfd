// The entry point of a worker thread. All that parses, plans, applies or renders happens here.

import { resourceLimits } from "node:worker_threads";
import { setLimits } from "../../limits/index.js";
import { serveJobs } from "../../runs/index.js";
import type { HostCalls, Job, JobInput, JobKind, JobOutput, JobResult } from "../jobs.js";
import { apply } from "./jobs/apply.js";
import { forceUnlockState, initBackend } from "./jobs/backend.js";
import { getLocks, install, lockProviders } from "./jobs/dependencies.js";
import { editState } from "./jobs/edit-state.js";
import * as editor from "./jobs/editor.js";
import { evaluate } from "./jobs/evaluate.js";
import { explainPlan } from "./jobs/explain.js";
import { format } from "./jobs/format.js";
import * as history from "./jobs/history.js";
import { importObject } from "./jobs/import-object.js";
import { getGraph, getProviderSchemas, getRequirements } from "./jobs/inspection.js";
import { linkProviders } from "./jobs/link-providers.js";
import { listObjects } from "./jobs/list-objects.js";
import { lockState, unlockState } from "./jobs/locks.js";
import { plan } from "./jobs/plan.js";
import { exportPlan, renderPlan } from "./jobs/plan-views.js";
import { recoverPatches } from "./jobs/recover-patches.js";
import { listComponents } from "./jobs/stacks.js";
import { exportState, getOutputs, recoverFiles, recoverState, renderOutputs, renderState } from "./jobs/state-views.js";
import * as storedWorkspaces from "./jobs/stored-workspaces.js";
import { validate } from "./jobs/validate.js";
import * as workspaces from "./jobs/workspaces.js";
import { Task } from "./task.js";

const JOBS: { readonly [Kind in JobKind]: (task: Task, input: JobInput<Kind>) => Promise<JobResult<Kind>> } = {
  validate,
  evaluate,
  format,
  getGraph,
  listComponents,
  install,
  lockProviders,
  linkProviders,
  getLocks,
  getRequirements,
  getProviderSchemas,
  exportState,
  listObjects,
  getOutputs,
  renderOutputs,
  renderState,
  editState,
  recoverState,
  recoverFiles,
  lockState,
  unlockState,
  initBackend,
  forceUnlockState,
  ...editor,
  ...workspaces,
  ...storedWorkspaces,
  ...history,
  plan,
  apply,
  importObject,
  recoverPatches,
  explainPlan,
  exportPlan,
  renderPlan,
};

function perform<Kind extends JobKind>(task: Task, { kind, input }: Job<Kind>): Promise<JobResult<Kind>> {
  return JOBS[kind](task, input);
}

serveJobs<Job, JobOutput, HostCalls>((job, link) => {
  setLimits({ ...job.limits, "max-run-memory-mb": resourceLimits.maxOldGenerationSizeMb ?? Number.POSITIVE_INFINITY });
  return perform(new Task(job, link), job);
});
