import { collectPlan, Detail, type Diagnostic, type Evaluation, PlanDelivery, Severity } from "../../client/index.js";
import type { Context, Opened } from "../context.js";
import { release, stateRef } from "../requests.js";
import type { GivenVariables } from "../running/variables.js";
import { reportAll } from "../ui/reporter.js";

export interface SessionOptions {
  readonly variables: GivenVariables[];
  readonly state: string | undefined;
}

/** Evaluates a console's input against the state as it is at each call, or against the one plan that it has made. */
export class Session {
  private planHandle = "";
  /** Each call finds the configuration's mistakes again. */
  private readonly said = new Set<string>();

  constructor(
    private readonly opened: Opened,
    private readonly context: Context,
    private readonly options: SessionOptions,
  ) {}

  /** False if there is no plan. One that failed midway is worth looking into, so it counts. */
  async plan(): Promise<boolean> {
    const { variables, state } = this.options;
    const request = { ...this.opened.scope, variables, state: stateRef(state) };
    const plan = await collectPlan(
      this.opened.client.plan({ ...request, delivery: PlanDelivery.HANDLE, detail: Detail.NONE }),
    );
    this.sayOnce(plan.diagnostics);
    this.planHandle = plan.summary.planHandle;
    return this.planHandle !== "";
  }

  /** One result for each expression. Undefined if nothing can be evaluated, which has then been explained. */
  async evaluate(input: string, signal?: AbortSignal): Promise<readonly Evaluation[] | undefined> {
    const { variables, state } = this.options;
    const against = this.planHandle
      ? ({ case: "plan", value: { ref: { case: "handle", value: this.planHandle } } } as const)
      : ({ case: "state", value: stateRef(state) } as const);
    const { results, diagnostics } = await this.opened.client.evaluate(
      { ...this.opened.scope, against, variables, expressions: [input], splitLines: true },
      { signal },
    );
    const refused = results.length === 0 && diagnostics.some(({ severity }) => severity === Severity.ERROR);
    if (refused) this.say(diagnostics);
    else this.sayOnce(diagnostics);
    return refused ? undefined : results;
  }

  say(diagnostics: readonly Diagnostic[]): void {
    reportAll(this.context.reporter, diagnostics);
    this.context.reporter.flush();
  }

  async close(): Promise<void> {
    if (this.planHandle) await release(this.opened.client.closePlan({ handle: this.planHandle }));
  }

  private sayOnce(diagnostics: readonly Diagnostic[]): void {
    this.say(diagnostics.filter(({ rendered }) => this.said.size < this.said.add(rendered).size));
  }
}

export const HELP = `Type an expression, such as 1 + 2 or var.region, to see its value, or type(EXPRESSION) to see its type.
An expression goes on over several lines while a bracket or a heredoc is open.
Ctrl-C drops what you have typed. To leave, type exit or press Ctrl-D.`;
