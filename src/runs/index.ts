export { retryWhileLocked } from "./lock-wait.js";
export { RunRegistry } from "./registry.js";
export { readState, StateEdit, withStateEdit } from "./state-edit.js";
export { type JobLink, serveJobs } from "./workers/job-loop.js";
export { WorkerPool } from "./workers/pool.js";
export { JobFailure } from "./workers/thread.js";
