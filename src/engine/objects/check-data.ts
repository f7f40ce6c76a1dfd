import { within } from "../../addresses/index.js";
import { type Diagnostic, hasErrors } from "../../diagnostics/index.js";
import type { Value } from "../../values/index.js";
import { Halt } from "../walk/reporter.js";
import { readData } from "./read.js";
import type { LiveObject } from "./stored.js";
import type { Declared, Subject } from "./subject.js";

/** Reads a data source. Inside a `check` block, a failed read fails only the check, and gives undefined. */
export async function readDeclared(
  subject: Subject,
  { node, module }: Declared,
  config: Value,
): Promise<LiveObject | undefined> {
  const { check } = node.resource;
  if (check === undefined) return readData(subject, config);

  const { walk } = subject;
  let failure: Diagnostic | undefined;
  try {
    return await readData(subject, config, (reply, ...given) => {
      const diagnostics = subject.diagnosticsOf(reply, given);
      walk.run.reporter.add(
        diagnostics.map((diagnostic) => ({ ...diagnostic, severity: "warning" })),
        subject.key,
      );
      failure = diagnostics.find(({ severity }) => severity === "error");
      if (hasErrors(diagnostics)) throw new Halt();
    });
  } catch (thrown) {
    if (!failure) throw thrown;
    const name = `check.${check}`;
    walk.checks.record(within(module.address.path, name), within(module.address.text, name), {
      status: "fail",
      failure: failure.summary,
    });
    return undefined;
  }
}
