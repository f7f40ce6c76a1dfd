import { hasUnknownKey } from "../../addresses/index.js";
import type { CheckResult, CheckStatus, InstanceCheckResult } from "../../state/index.js";
import { compareText } from "../../values/index.js";
import type { Graph, Node } from "../graph/nodes.js";
import type { Verdict } from "./conditions.js";

interface Account {
  readonly kind: CheckResult["kind"];
  /** How many verdicts each instance needs. */
  readonly rules: number;
  /** Undefined until the walk reaches the object: with no instances it passes, but unreached it is unknown. */
  instances: Map<string, Verdict[]> | undefined;
}

const WORST_FIRST: readonly CheckStatus[] = ["error", "fail", "unknown"];

/** The verdicts of one walk, for every object that has conditions. */
export class CheckLedger {
  private readonly accounts = new Map<string, Account>();

  constructor(graph: Graph) {
    for (const node of graph.nodes) {
      const account = accountOf(node);
      if (account && account.rules > 0) this.accounts.set(node.address, { ...account, instances: undefined });
    }
  }

  /** Says that an object has been reached, and adds instances that still await their verdicts. */
  expect(object: string, instances: () => Iterable<string>): void {
    const account = this.accounts.get(object);
    if (!account) return;
    account.instances ??= new Map();
    for (const instance of instances()) if (!account.instances.has(instance)) account.instances.set(instance, []);
  }

  record(object: string, instance: string, verdict: Verdict): void {
    this.expect(object, () => [instance]);
    this.accounts.get(object)?.instances?.get(instance)?.push(verdict);
  }

  verdicts(object: string, instance: string): readonly Verdict[] {
    return this.accounts.get(object)?.instances?.get(instance) ?? [];
  }

  results(): CheckResult[] {
    return Array.from(this.accounts, ([address, { kind, rules, instances }]): CheckResult => {
      const results = Array.from(instances ?? [], ([instance, verdicts]) => instanceResult(instance, verdicts, rules));
      const real = results.filter((result) => !hasUnknownKey(result.address));
      const decided = instances !== undefined && real.length === results.length;
      return { kind, address, status: worst(decided ? real : [...real, { status: "unknown" }]), instances: real };
    }).sort((a, b) => compareText(a.address, b.address));
  }
}

function instanceResult(address: string, verdicts: readonly Verdict[], rules: number): InstanceCheckResult {
  return {
    address,
    status: worst(verdicts.length < rules ? [...verdicts, { status: "unknown" }] : verdicts),
    failures: verdicts.flatMap(({ failure }) => failure ?? []),
  };
}

function worst(results: readonly { readonly status: CheckStatus }[]): CheckStatus {
  return WORST_FIRST.find((status) => results.some((result) => result.status === status)) ?? "pass";
}

function accountOf(node: Node): Pick<Account, "kind" | "rules"> | undefined {
  switch (node.kind) {
    case "resource":
      return { kind: "resource", rules: node.resource.preconditions.length + node.resource.postconditions.length };
    case "output":
      return { kind: "output", rules: node.output.preconditions.length };
    case "validation":
      return { kind: "var", rules: node.variable.validations.length };
    case "check":
      return { kind: "check", rules: node.check.assertions.length };
    default:
      return undefined;
  }
}
