// The package's main export, described in docs/client.md. A name that is released here stays for good.

// The API's messages, enums and service descriptors, as proto/api defines them.
export * from "../gen/furrow/v1/backend_pb.js";
export * from "../gen/furrow/v1/common_pb.js";
export * from "../gen/furrow/v1/configuration_pb.js";
export * from "../gen/furrow/v1/dependency_pb.js";
export * from "../gen/furrow/v1/edit_pb.js";
export * from "../gen/furrow/v1/editor_pb.js";
export * from "../gen/furrow/v1/event_pb.js";
export * from "../gen/furrow/v1/explanation_pb.js";
export * from "../gen/furrow/v1/history_pb.js";
export * from "../gen/furrow/v1/run_pb.js";
export * from "../gen/furrow/v1/run_record_pb.js";
export * from "../gen/furrow/v1/setup_pb.js";
export * from "../gen/furrow/v1/state_pb.js";
export * from "../gen/furrow/v1/stored_workspace_pb.js";
export * from "../gen/furrow/v1/value_pb.js";
export * from "../gen/furrow/v1/workspace_pb.js";

// Reaching a daemon.
export { type Client, connect } from "./client.js";
// Conveniences, which use nothing but the RPCs.
export {
  type CollectApplyOptions,
  type CollectedPlan,
  type CollectedRun,
  type CollectOptions,
  collectApply,
  collectPlan,
  eventsOf,
  type RunStream,
} from "./collect.js";
export { type CollectEditOptions, type CollectedEdit, collectEdit } from "./collect-edit.js";
export type { Token } from "./credentials.js";
export { homeDirectory } from "./daemon/home.js";
export { type ConnectOptions, ownDaemonAddress } from "./daemon/locate.js";
export { type ErrorCode, FurrowError } from "./error.js";
export { HeldState } from "./held-state.js";
export type { TlsOptions } from "./transport/tls.js";
export type { CallOptions } from "./transport/transport.js";
export {
  type UploadDirectoryOptions,
  type UploadedConfiguration,
  type UploadOptions,
  uploadDirectory,
  uploadFiles,
} from "./upload.js";
export { type Json, jsonVariables, readJson } from "./values.js";
