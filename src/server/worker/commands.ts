import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { allModules, type Configuration } from "../../config/index.js";
import { type Diagnostic, error } from "../../diagnostics/index.js";
import type { Command, CommandRunner } from "../../engine/index.js";
import type { CommandEnding } from "../../providers/index.js";
import type { Task } from "./task.js";

const TAIL_LINES = 20;
const NO_PROVISIONERS = `Remote callers may not run commands. The daemon's "allow-provisioners" setting can allow it.`;

export function commandRunner(task: Task): CommandRunner {
  return async (command) => {
    if (!mayRunCommands(task)) throw new Error(NO_PROVISIONERS);
    if (command.signal.aborted) throw new Error("The run was cancelled before the command started.");
    const directory = resolve(task.site.directory, command.directory ?? ".");
    if (!existsSync(directory)) throw new Error(`The command's directory, ${directory}, does not exist.`);
    const environment = { ...task.job.environment, ...Object.fromEntries(command.environment) };
    const id = await task.link.call("startCommand", { argv: command.argv, directory, environment });

    const tail: string[] = [];
    const ending = await follow(task, id, command.signal, (line) => {
      if (tail.push(line) > TAIL_LINES) tail.shift();
      command.onLine(line);
    });
    if (ending.code === 0) return;
    const output = tail.length > 0 ? ` Its last output was:\n${tail.join("\n")}` : "";
    throw new Error(`The command ${describe(ending, command.signal)}.${output}`);
  };
}

/** An error for each provisioner, if the caller may run none, so that this shows before anything is changed. */
export function refusedProvisioners(task: Task, configuration: Configuration): Diagnostic[] {
  if (mayRunCommands(task)) return [];
  return [...new Set(allModules(configuration).map(({ module }) => module))]
    .flatMap(({ resources, removed }) => [...resources.values(), ...removed])
    .flatMap(({ provisioners }) => provisioners)
    .map(({ range }) => error("Provisioners are off", NO_PROVISIONERS, range));
}

function mayRunCommands({ job }: Task): boolean {
  return job.confinement?.provisioners ?? true;
}

async function follow(
  { link }: Task,
  id: number,
  signal: AbortSignal,
  onLine: Command["onLine"],
): Promise<CommandEnding> {
  const stop = (): void => void link.call("stopCommand", id);
  if (signal.aborted) stop();
  signal.addEventListener("abort", stop);
  try {
    for (;;) {
      const { lines, ending } = await link.call("readCommand", id);
      for (const line of lines) onLine(line);
      if (ending) return ending;
    }
  } finally {
    signal.removeEventListener("abort", stop);
  }
}

function describe({ code, signal }: CommandEnding, cancellation: AbortSignal): string {
  if (cancellation.aborted) return "was stopped, because the run was cancelled";
  return signal ? `was ended by ${signal}` : `exited with ${code}`;
}
