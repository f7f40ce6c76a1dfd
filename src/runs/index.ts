export { retryWhileLocked } from "./lock-wait.js";
export { type Run, RunRegistry } from "./registry.js";
export { readState, StateEdit } from "./state-edit.js";
export { type JobLink, serveJobs } from "./workers/job-loop.js";
export { type PoolOptions, WorkerPool } from "./workers/pool.js";
export { JobFailure, type JobHost } from "./workers/thread.js";
