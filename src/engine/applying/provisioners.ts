import type { Provisioner } from "../../config/index.js";
import { error, messageOf, warning } from "../../diagnostics/index.js";
import type { Scope } from "../../hcl/index.js";
import { decodeBody } from "../../schema/index.js";
import { isMapping, isSequence, type Value } from "../../values/index.js";
import type { Command } from "../context.js";
import { PROVISIONER_SCHEMAS } from "../graph/provisioner-schemas.js";
import type { Subject } from "../objects/subject.js";

/** Runs provisioners in order, and halts at the first that fails and may not. */
export async function provision(subject: Subject, provisioners: readonly Provisioner[], scope: Scope): Promise<void> {
  const { reporter, context } = subject.walk.run;
  for (const provisioner of provisioners) {
    const { type, body, range, onFailure } = provisioner;
    const schema = PROVISIONER_SCHEMAS.get(type);
    if (!schema || !context.commands) {
      throw reporter.halt(
        error(`Provisioner "${type}" cannot run`, "This daemon does not run it.", range),
        subject.key,
      );
    }
    const config = await subject.walk.evaluate(subject.key, (found) => decodeBody(body, schema, scope, found));
    const secret = config.deepMarks !== 0;
    const say = (output: string): void => subject.progress("provision", "output", { provisioner: type, output });

    subject.progress("provision", "started", { provisioner: type });
    try {
      const command = commandOf(config);
      if (secret) say("Its output is hidden, because its configuration holds a secret.");
      else if (!isSet(argument(config, "quiet"))) say(`Running ${JSON.stringify(command.argv)}`);
      await context.commands({ ...command, onLine: secret ? () => {} : say, signal: context.signal });
      subject.progress("provision", "completed", { provisioner: type });
    } catch (thrown) {
      subject.progress("provision", "failed", { provisioner: type });
      const detail = secret ? "The reason is hidden, because its configuration holds a secret." : messageOf(thrown);
      const tolerated = onFailure === "continue" && !context.signal.aborted;
      reporter.check([(tolerated ? warning : error)(`Provisioner "${type}" failed`, detail, range)], subject.key);
    }
  }
}

function commandOf(config: Value): Pick<Command, "argv" | "directory" | "environment"> {
  const command = textOf(argument(config, "command"));
  if (!command) throw new Error("The command is empty.");
  const [interpreter, environment] = [argument(config, "interpreter"), argument(config, "environment")];
  const words =
    interpreter && isSequence(interpreter) ? interpreter.elements.flatMap((word) => textOf(word) ?? []) : [];
  const variables = environment && isMapping(environment) ? [...environment.entries] : [];
  return {
    argv: [...(words.length > 0 ? words : ["/bin/sh", "-c"]), command],
    directory: textOf(argument(config, "working_dir")) || undefined,
    environment: new Map(
      variables.flatMap(([name, value]) => (value.kind === "string" ? [[name, value.value] as const] : [])),
    ),
  };
}

function argument(config: Value, name: string): Value | undefined {
  return isMapping(config) ? config.entries.get(name) : undefined;
}

function textOf(value: Value | undefined): string | undefined {
  return value?.kind === "string" ? value.value : undefined;
}

function isSet(value: Value | undefined): boolean {
  return value?.kind === "bool" && value.value;
}
