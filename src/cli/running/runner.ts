import {
  type ApplySummary,
  type Client,
  Detail,
  type MissingVariable,
  type PlanDelivery,
  type PlanSummary,
  RenderFormat,
  RunStatus,
  type RunStream,
} from "../../client/index.js";
import type { DiagnosticView } from "../../diagnostics/index.js";
import type { FlagUse } from "../../settings/index.js";
import type { Context, Opened } from "../context.js";
import { CommandError } from "../errors.js";
import { Interrupts } from "../interrupts.js";
import { lockTimeoutOf } from "../locking.js";
import { piecesOf, release, stateRef } from "../requests.js";
import { EVERYTHING, type Scope } from "../scope.js";
import { JsonLog } from "../ui/json-log.js";
import { mayAsk, Prompter } from "../ui/prompter.js";
import { type PlanningFlags, planMode, type RunFlags } from "./flags.js";
import { follow } from "./follow.js";
import { overheard, type PlanListener } from "./plan-listener.js";
import { StateLock } from "./state-lock.js";
import { askForVariables, type GivenVariables, variablesFromFlags } from "./variables.js";
import { JsonRunView } from "./views/json-run-view.js";
import type { RunView } from "./views/run-view.js";
import { TextRunView } from "./views/text-run-view.js";

type RequestTo<Rpc extends "plan" | "apply" | "importObject"> = Parameters<Client[Rpc]>[0];

interface RunArguments {
  readonly flags: RunFlags;
  readonly uses: readonly FlagUse[];
}

const UNLOCKED: DiagnosticView = {
  severity: "warning",
  summary: "The lock file is out of date",
  detail: 'The daemon has selected providers for this command alone. Run "furrow init" to record them.',
};

/** Does some work with a runner, during which Ctrl-C cancels runs and questions. */
export async function withRunner(
  { flags, uses }: RunArguments,
  context: Context,
  work: (runner: Runner) => Promise<number>,
): Promise<number> {
  const variables = variablesFromFlags(uses);
  const opened = await context.open({ ...EVERYTHING, variables });
  if (opened.upload?.isUnlocked) context.reporter.report(UNLOCKED);
  const runner = new Runner(opened, context, flags, variables);
  try {
    return await work(runner);
  } finally {
    await runner.close();
  }
}

/** Plans and applies for one command: it shows each run as it goes, and asks for the variables that it lacks. */
export class Runner {
  readonly client: Client;
  readonly scope: Scope;
  readonly context: Context;
  readonly interrupts = new Interrupts();
  readonly prompter: Prompter;
  /** A command may wrap it, before its first run. */
  view: RunView;
  private readonly flags: RunFlags;
  private readonly stateLock: StateLock;
  /** Answers are added, so that an apply has the ephemeral ones that its plan was given. */
  private variables: GivenVariables[];
  /** The plan that the daemon keeps for this command, if it does. */
  private planHandle = "";

  constructor({ client, scope }: Opened, context: Context, flags: RunFlags, variables: GivenVariables[]) {
    const { terminal, reporter } = context;
    this.client = client;
    this.scope = scope;
    this.context = context;
    this.flags = flags;
    this.stateLock = new StateLock(client);
    this.variables = variables;
    this.prompter = new Prompter(terminal, this.interrupts.first);
    this.view = reporter instanceof JsonLog ? new JsonRunView(reporter) : new TextRunView(terminal, reporter);
  }

  /** Keeps others from changing the state until this command ends. False if someone has the lock, which is reported. */
  async lock(): Promise<boolean> {
    if (!this.flags.lock) return true;
    const { state, lockTimeoutMilliseconds } = this.common(false);
    return this.stateLock.take(
      { ...this.scope, state, lockTimeoutMilliseconds },
      this.context.reporter,
      this.interrupts.first,
    );
  }

  async plan(planning: PlanningFlags, delivery: PlanDelivery, listener?: PlanListener): Promise<PlanSummary> {
    const { json } = this.flags;
    const request = {
      mode: planMode(planning),
      skipRefresh: !planning.refresh,
      targets: [...planning.target],
      excludes: [...planning.exclude],
      replace: [...planning.replace],
      generateConfig: listener?.generateConfig,
      allowDeferral: planning["allow-deferral"],
      delivery,
      detail: json || listener ? Detail.ACTIONS : Detail.NONE,
      render: json ? RenderFormat.UNSPECIFIED : RenderFormat.TEXT,
    };
    this.view.planBegins(request.mode);
    const summary = await this.withVariables(async (ask) => {
      const stream = this.client.plan({ ...this.common(ask), ...request });
      const last = await this.follow(listener ? overheard(stream, listener) : stream);
      return last?.case === "planSummary" ? last.value : undefined;
    });
    this.planHandle = summary.planHandle;
    this.view.planEnded(summary);
    return summary;
  }

  /** Gives the daemon a saved plan, and returns its handle. */
  async openPlan(bytes: Uint8Array): Promise<string> {
    ({ handle: this.planHandle } = await this.client.openPlan(piecesOf("file", bytes), {
      signal: this.interrupts.second,
    }));
    return this.planHandle;
  }

  /** Applies the plan behind a handle. One that was saved has not been shown yet. */
  async apply(handle: string, origin: "fresh" | "saved"): Promise<ApplySummary> {
    const { json } = this.flags;
    const request = {
      plan: { ref: { case: "handle", value: handle } } as const,
      describePlan: json && origin === "saved",
      omitRaw: true,
      omitStateDescriptions: true,
      detail: json ? Detail.ACTIONS : Detail.NONE,
      values: { json },
      renderOutputs: !json,
    };
    this.view.applyBegins();
    // An apply that gets under way closes the handle itself, and a daemon that is lost takes it along.
    this.planHandle = "";
    const summary = await this.withVariables(async (ask) => {
      const last = await this.follow(this.client.apply({ ...this.common(ask), ...request }));
      return last?.case === "applySummary" ? last.value : undefined;
    });
    if (summary.status !== RunStatus.SUCCEEDED) this.planHandle = handle;
    this.view.applyEnded(summary);
    this.explainLock(summary);
    return summary;
  }

  async importObject(address: string, id: string): Promise<ApplySummary> {
    const request = { address, id, omitRaw: true, detail: Detail.NONE };
    const summary = await this.withVariables(async (ask) => {
      const last = await this.follow(this.client.importObject({ ...this.common(ask), ...request }));
      return last?.case === "applySummary" ? last.value : undefined;
    });
    this.context.reporter.flush();
    this.explainLock(summary);
    return summary;
  }

  /** Ends the command if the user has interrupted it between two runs. */
  checkInterrupt(): void {
    if (this.interrupts.first.aborted) throw new CommandError("Interrupted", "Nothing was changed.");
  }

  async close(): Promise<void> {
    this.prompter.close();
    this.interrupts.close();
    await this.stateLock.close(this.interrupts.second);
    if (this.planHandle) await release(this.client.closePlan({ handle: this.planHandle }));
  }

  private explainLock({ stateLocked }: ApplySummary): void {
    if (!stateLocked || this.flags.lock) return;
    const detail = "A change to the state always takes its lock. Wait for its holder, with -lock-timeout.";
    throw new CommandError("Cannot use -lock=false", detail);
  }

  private common(askForVariables: boolean): RequestTo<"plan"> & RequestTo<"apply"> & RequestTo<"importObject"> {
    const { parallelism, state, backup } = this.flags;
    return {
      ...this.scope,
      state: stateRef(state, backup, this.stateLock.handle),
      variables: this.variables,
      askForVariables,
      parallelism,
      lockTimeoutMilliseconds: lockTimeoutOf(this.flags),
    };
  }

  private follow(stream: RunStream): ReturnType<typeof follow> {
    return follow(stream, this);
  }

  private async withVariables<Summary extends { status: RunStatus; missingVariables: MissingVariable[] }>(
    run: (ask: boolean) => Promise<Summary | undefined>,
  ): Promise<Summary> {
    this.checkInterrupt();
    let summary = await run(mayAsk(this.flags));
    if (summary?.status === RunStatus.NEEDS_VARIABLES) {
      this.variables = [...this.variables, ...(await askForVariables(this.prompter, summary.missingVariables))];
      this.checkInterrupt();
      summary = await run(false);
    }
    if (!summary) throw new CommandError("The run has no result", "The daemon ended its stream without a summary.");
    return summary;
  }
}
