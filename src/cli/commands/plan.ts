import { type FileHandle, open } from "node:fs/promises";
import { FurrowError, PlanDelivery, RunStatus } from "../../client/index.js";
import { harmlessLine } from "../../diagnostics/index.js";
import { text, toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { CommandError, reasonOf } from "../errors.js";
import { PLANNING_FLAGS, RUN_FLAGS } from "../running/flags.js";
import { GeneratedBlocks } from "../running/generated-blocks.js";
import { type Runner, withRunner } from "../running/runner.js";
import { reportAll } from "../ui/reporter.js";

const HAS_CHANGES = 2;

export const plan = defineCommand({
  description: "Shows what would make the real objects match the configuration. It changes nothing.",
  operands: [],
  output: "events",
  flags: {
    out: text("FILE", 'Save the plan, for "furrow apply FILE". The file holds sensitive values in clear.'),
    "detailed-exitcode": toggle("Exit with 0 if nothing would change, 2 if something would, and 1 on an error."),
    ...PLANNING_FLAGS,
    ...RUN_FLAGS,
    "generate-config-out": text("FILE", "Write a resource block for each import that has none, into this new file."),
  },

  run: (args, context) =>
    withRunner(args, context, async (runner) => {
      const { out, json, "generate-config-out": blocksFile } = args.flags;
      const generated = blocksFile ? new GeneratedBlocks(blocksFile) : undefined;
      const { status, applyable, planHandle } = await runner.plan(
        args.flags,
        out ? PlanDelivery.HANDLE : PlanDelivery.NONE,
        generated,
      );
      // Also after a failure, which is often the provider's refusal of a block that needs mending.
      if (generated?.write() && !json) {
        const advice = `The generated blocks are in ${blocksFile}. Review them before you apply.`;
        context.terminal.print(`\n${harmlessLine(advice)}\n`);
      }
      // A plan that failed midway is saved too, to be shown.
      if (out && planHandle && !(await savePlan(runner, planHandle, out))) return 1;
      if (status !== RunStatus.SUCCEEDED) return 1;
      if (out && !json) {
        const next = applyable && !process.env.TF_IN_AUTOMATION ? ` Apply it with: furrow apply ${quoted(out)}` : "";
        context.terminal.print(`\n${harmlessLine(`The plan is saved in ${out}.${next}`)}\n`);
      }
      return applyable && args.flags["detailed-exitcode"] ? HAS_CHANGES : 0;
    }),
});

async function savePlan({ client, context }: Runner, handle: string, path: string): Promise<boolean> {
  let file: FileHandle | undefined;
  try {
    for await (const piece of client.exportPlan({ plan: { ref: { case: "handle", value: handle } } })) {
      if (!reportAll(context.reporter, piece.diagnostics)) return false;
      // Not before, so that a refusal leaves an earlier plan as it is.
      file ??= await open(path, "w", 0o600);
      await file.writeFile(piece.file);
    }
    return true;
  } catch (thrown) {
    if (thrown instanceof FurrowError) throw thrown;
    throw new CommandError("Cannot save the plan", `Cannot write ${path}: ${reasonOf(thrown)}.`);
  } finally {
    await file?.close();
  }
}

/** As one word of a shell's command line, which cannot be taken for a flag. */
function quoted(path: string): string {
  const word = path.startsWith("-") ? `./${path}` : path;
  return /^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
