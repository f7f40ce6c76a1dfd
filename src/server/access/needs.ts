// What each RPC needs of its caller. An RPC that is added to a service does not compile until it is here.

import type { DescMethod, DescService, Message, MessageShape } from "@bufbuild/protobuf";
import { StateCopyPolicy } from "../../gen/furrow/v1/backend_pb.js";
import { RenderFormat } from "../../gen/furrow/v1/common_pb.js";
import { ConfigurationService } from "../../gen/furrow/v1/configuration_pb.js";
import { DependencyService } from "../../gen/furrow/v1/dependency_pb.js";
import { EditorService, type EvaluationBasis } from "../../gen/furrow/v1/editor_pb.js";
import { PlanDelivery, type PlanRequest, RunService } from "../../gen/furrow/v1/run_pb.js";
import { SetupService } from "../../gen/furrow/v1/setup_pb.js";
import { type EditStateRequest, OutputFormat, type StateRef, StateService } from "../../gen/furrow/v1/state_pb.js";
import { WorkspaceService } from "../../gen/furrow/v1/stored_workspace_pb.js";
import type { ValueOptions } from "../../gen/furrow/v1/value_pb.js";
import type { Role } from "../rpc/call.js";
import type { Need, Scope } from "./rights.js";

/** The first also holds for the state behind a plan's handle. */
export type Needs = readonly [Need, ...Need[]];

/** A stream of requests is judged before any is read. */
type Rules<Service extends DescService> = {
  readonly [Name in keyof Service["method"]]: Service["method"][Name]["methodKind"] extends "client_streaming"
    ? () => Needs
    : (request: MessageShape<Service["method"][Name]["input"]>) => Needs;
};
type Rule = (request: Message | undefined) => Needs;

const anyReader = (): Needs => needs("read", "anything");
const stateReader = ({ state }: { state?: StateRef | undefined }): Needs => needs("read", scopeOf(state));
const workspaceReader = ({ name }: { name: string }): Needs => needs("read", { workspace: name });
const workspaceAdmin = ({ name }: { name: string }): Needs => needs("admin", { workspace: name });

const RULES = new Map<DescMethod, Rule>([
  ...rulesOf(SetupService, {
    handshake: anyReader,
    getStatus: () => needs("admin", "everything"),
    stop: () => needs("admin", "everything"),
  }),

  ...rulesOf(ConfigurationService, {
    openConfiguration: anyReader,
    closeConfiguration: anyReader,
    overlayFiles: anyReader,
    validate: anyReader,
    evaluate: evaluating,
    format: anyReader,
    getGraph: stateReader,
    listComponents: stateReader,
  }),

  ...rulesOf(DependencyService, {
    install: (request) =>
      !request.state?.ref.case && (request.skipBackend || request.modulesOnly) ? anyReader() : stateReader(request),
    lockProviders: anyReader,
    getLocks: anyReader,
    getRequirements: stateReader,
    getProviderSchemas: stateReader,
  }),

  ...rulesOf(EditorService, {
    describe: ({ basis }) => evaluating(basis),
    complete: anyReader,
    listSymbols: anyReader,
    findReferences: anyReader,
    rename: anyReader,
    listValueHints: ({ basis }) => evaluating(basis),
  }),

  ...rulesOf(StateService, {
    openState: () => needs("read", "other states"),
    closeState: anyReader,
    exportState: ({ state }) => needs("read", scopeOf(state), "An exported state holds them."),
    listObjects: ({ state, id }) =>
      needs("read", scopeOf(state), id !== "" && 'Searching by "id" can confirm a guess at one: leave it empty.'),
    getOutputs: ({ state, values }) => needs("read", scopeOf(state), revealing(values)),
    renderOutputs: ({ state, format, name, refuseSensitive }) => {
      const hides = name === "" && (format === OutputFormat.UNSPECIFIED || format === OutputFormat.TEXT);
      const exposure = 'An output is in clear if it is named, or in JSON: set "refuse_sensitive".';
      return needs("read", scopeOf(state), !hides && !refuseSensitive && exposure);
    },
    renderState: ({ state, format }) => needs("read", scopeOf(state), rendering("format", format)),
    editState: editing,
    lockState: ({ state }) => needs("apply", scopeOf(state)),
    unlockState: anyReader,
    forceUnlockState: () => needs("admin", "other states"),
    initBackend: ({ copy }) =>
      copy === StateCopyPolicy.COPY
        ? needs("admin", "other states", 'They would go to another backend with their states: change "copy".')
        : needs("read", "other states"),
    listBackendWorkspaces: () => needs("read", "other states"),
    createBackendWorkspace: () => needs("admin", "other states"),
    deleteBackendWorkspace: () => needs("admin", "other states"),
    selectBackendWorkspace: ({ orCreate }) => needs(orCreate ? "admin" : "read", "other states"),
    getSelectedWorkspace: anyReader,
  }),

  ...rulesOf(WorkspaceService, {
    createWorkspace: workspaceAdmin,
    getWorkspace: workspaceReader,
    listWorkspaces: anyReader,
    updateWorkspace: workspaceAdmin,
    deleteWorkspace: workspaceAdmin,
    listWorkspaceObjects: ({ workspace, revealAttributes }) =>
      needs("read", { workspace: workspace?.name ?? "" }, revealAttributes && 'Unset "reveal_attributes".'),
    listWorkspaceOutputs: ({ workspace, values }) =>
      needs("read", { workspace: workspace?.name ?? "" }, revealing(values)),
    listWorkspaceVersions: workspaceReader,
    diffWorkspaceVersions: ({ name, values }) => needs("read", { workspace: name }, revealing(values)),
    restoreWorkspaceVersion: workspaceAdmin,
  }),

  ...rulesOf(RunService, {
    plan: planning,
    // Without a state, a plan's handle supplies one, or the request is invalid.
    apply: ({ state, omitRaw, values }) =>
      needs("apply", state ? scopeOf(state) : "anything", patching(omitRaw), revealing(values)),
    importObject: ({ state, omitRaw, values }) => needs("apply", scopeOf(state), patching(omitRaw), revealing(values)),
    cancelRun: anyReader,
    watchRun: () => needs("plan", "anything"),
    getRun: anyReader,
    listRuns: anyReader,
    openPlan: anyReader,
    closePlan: anyReader,
    exportPlan: () => needs("read", "anything", "An exported plan holds them."),
    renderPlan: ({ format }) => needs("read", "anything", rendering("format", format)),
    explainPlan: anyReader,
  }),
]);

/** Undefined for an RPC that has no rule. */
export function needsOf(rpc: DescMethod, request: Message | undefined): Needs | undefined {
  return RULES.get(rpc)?.(request);
}

function planning({ state, delivery, values, render, generateConfig }: PlanRequest): Needs {
  const isRaw = delivery !== PlanDelivery.HANDLE && delivery !== PlanDelivery.NONE;
  return needs(
    "plan",
    scopeOf(state),
    isRaw && 'A raw plan holds them: set "delivery" to PLAN_DELIVERY_HANDLE.',
    revealing(values),
    rendering("render", render),
    generateConfig && 'Generated configuration can hold them: unset "generate_config".',
  );
}

function evaluating(basis: Pick<EvaluationBasis, "against"> | undefined): Needs {
  const against = basis?.against;
  const scope = against?.case === "plan" ? "anything" : scopeOf(against?.value);
  return needs("read", scope, "An expression can reveal any value of its state or plan, with nonsensitive().");
}

function editing({ state, destination, edit }: EditStateRequest): Needs {
  const source = needs(
    edit.case === "overwrite" ? "admin" : "apply",
    scopeOf(state),
    destination && 'They would go to another state: unset "destination".',
    editPatching(state),
  );
  if (!destination) return source;
  // Any other edit replaces all that the destination held.
  const role = edit.case === "move" ? "apply" : "admin";
  return [...source, ...needs(role, scopeOf(destination), editPatching(destination))];
}

/** Why a request would get secrets, if it would. */
type Exposure = string | false | undefined;

function revealing(values: ValueOptions | undefined): Exposure {
  return values?.revealSensitive && 'Unset "values.reveal_sensitive".';
}

function rendering(field: string, format: RenderFormat): Exposure {
  const hides = [RenderFormat.UNSPECIFIED, RenderFormat.TEXT, RenderFormat.MARKDOWN].includes(format);
  return !hides && `JSON holds them: set "${field}" to text or Markdown.`;
}

function patching(omitRaw: boolean): Exposure {
  return !omitRaw && 'Raw records hold them: set "omit_raw".';
}

function editPatching(state: StateRef | undefined): Exposure {
  const kind = state?.ref.case;
  const isHeld = kind !== undefined && kind !== "workspace" && kind !== "backend";
  return isHeld && "An edit of a state that the client holds is sent as raw records.";
}

function needs(role: Role, scope: Scope, ...exposures: Exposure[]): Needs {
  return [{ role, scope, secrets: exposures.filter(Boolean).join(" ") || undefined }];
}

function scopeOf(state: StateRef | undefined): Scope {
  return state?.ref.case === "workspace" ? { workspace: state.ref.value.name } : "other states";
}

function rulesOf<Service extends DescService>(service: Service, rules: Rules<Service>): [DescMethod, Rule][] {
  return service.methods.map((rpc) => [rpc, rules[rpc.localName] as Rule]);
}
