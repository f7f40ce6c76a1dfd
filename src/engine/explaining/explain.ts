import { type ResourceInstanceAddress, type Target, targetContains, within } from "../../addresses/index.js";
import { type Diagnostic, type Diagnostics, didYouMean, error, warning } from "../../diagnostics/index.js";
import type { Cause, Explanation, Plan, ResourceChange } from "../../plan/index.js";
import type { EngineContext } from "../context.js";
import { Run } from "../walk/run.js";
import { Changes } from "./changes.js";
import { distinct, type Finding } from "./finding.js";
import { Ledger } from "./ledger.js";
import { replay } from "./replay.js";

const MAX_ROOTS = 50;
const MAX_BRANCHES = 20;
const MAX_CAUSES = 500;

export interface Explained {
  /** Undefined after an error. */
  readonly explanation: Explanation | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

type Topic = ResourceChange | { readonly address: ResourceInstanceAddress };

/**
 * Says why a root module's plan changes an instance, or those of a resource or module. The context has the
 * configuration that was planned. No provider is configured, and one is started only for its functions.
 */
export async function explain(context: EngineContext, plan: Plan, target: Target): Promise<Explained> {
  const ledger = new Ledger(plan);
  const topics = topicsOf(ledger, target);
  if (topics.length === 0) return { explanation: undefined, diagnostics: [notInPlan(ledger, target)] };

  const chosen = topics.slice(0, MAX_ROOTS);
  const problems: Diagnostics = [];
  const run = new Run(context, (event) => {
    if (event.kind === "diagnostic" && event.diagnostic.severity === "error") problems.push(event.diagnostic);
  });
  let explanation: Explanation | undefined;
  await run.perform(async () => {
    const walk = await replay(
      run,
      ledger,
      chosen.map(({ address }) => address),
    );
    const { result } = await walk.attempt(() => {
      const changes = new Changes(walk, ledger);
      return unfold(
        chosen.map((topic) => ("action" in topic ? changes.explain(topic) : changes.explainUnplanned(topic.address))),
      );
    });
    if (!run.stopped) explanation = { ...result, truncated: topics.length > chosen.length };
  });
  return { explanation, diagnostics: explanation ? problems.slice(0, 1).map(incomplete) : problems };
}

/** Of the instances that the target names, those that something happens to; or else all. */
function topicsOf({ all, changes, drift, plan }: Ledger, target: Target): Topic[] {
  const isNamed = ({ address }: Topic): boolean => targetContains(target, address);
  const others = new Map(
    [...plan.priorState.objects.values(), ...drift.values()].map(({ address }) => [address.text, { address }]),
  );
  const topics = [...all, ...[...others.values()].filter(({ address }) => !changes.has(address.text))].filter(isNamed);
  const eventful = topics.filter((topic: Topic) =>
    "action" in topic
      ? topic.action !== "no-op" || topic.previousAddress || topic.importing
      : drift.has(topic.address.text),
  );
  if (topics.length > 0) return eventful.length > 0 ? eventful : topics;
  return all.filter(({ previousAddress }) => previousAddress && targetContains(target, previousAddress));
}

function notInPlan({ all, plan }: Ledger, { text }: Target): Diagnostic {
  const addresses = [...all, ...plan.priorState.objects.values()].map(({ address }) => address);
  const names = new Set(
    addresses.flatMap(({ text, module, resource }) => [text, within(module.text, resource.text), module.text]),
  );
  const partial = plan.errored ? " Planning failed before it was complete." : "";
  return error("Not in the plan", `The plan has nothing at ${text}.${didYouMean(text, names)}${partial}`);
}

function incomplete({ summary, detail, range }: Diagnostic): Diagnostic {
  return warning(
    "The explanation may be incomplete",
    `A value could not be worked out again. ${summary}: ${detail}`,
    range,
  );
}

/** Numbers the findings breadth first, so that the nearest causes are those that fit. */
function unfold(tops: readonly Finding[]): Omit<Explanation, "truncated"> {
  const queue: Finding[] = [];
  const numbers = new Map<string, number>();
  const number = (one: Finding): number[] => {
    if (!numbers.has(one.key) && queue.length < MAX_CAUSES) numbers.set(one.key, queue.push(one) - 1);
    const found = numbers.get(one.key);
    return found === undefined ? [] : [found];
  };
  const roots = tops.flatMap(number);
  const causes: Cause[] = [];
  for (const one of queue) {
    const { kind, subject, sentence, range, cut = false } = one;
    const all = distinct(one.because());
    const because = all.slice(0, MAX_BRANCHES).flatMap(number);
    causes.push({ kind, subject, sentence, range, because, truncated: cut || because.length < all.length });
  }
  return { roots, causes };
}
