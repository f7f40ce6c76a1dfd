import { readFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import type { FormattedFile } from "../../client/index.js";
import { decodeText, harmlessLine } from "../../diagnostics/index.js";
import { type FlagValues, toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import type { Context } from "../context.js";
import { CommandError, reasonOf, UsageError } from "../errors.js";
import { replaceFile } from "../formatting/replace.js";
import { selectFiles } from "../formatting/select.js";
import { reportAll } from "../ui/reporter.js";

const FAILED = 2;
const NOT_CANONICAL = 3;

/** A request is sent once its files come to this much. */
const BATCH_BYTES = 1 << 20;

const FLAGS = {
  check: toggle("Change nothing, and exit with 3 if a file is not in canonical form."),
  diff: toggle("Show the changes."),
  list: toggle("Do not list the files that change.", true),
  write: toggle("Do not change the files. With -list=false too, print their canonical form.", true),
  recursive: toggle("Go into subdirectories too."),
};

type Flags = FlagValues<typeof FLAGS>;

interface Input {
  readonly name: string;
  readonly content: Uint8Array;
}

export const fmt = defineCommand({
  description:
    "Rewrites configuration and variable files in canonical form. A TARGET is a file or a directory, the current " +
    'one by default. With "-", it reads standard input and prints the result. JSON files are left alone.',
  operands: ["[TARGET...]"],
  output: "data",
  flags: FLAGS,

  async run({ flags, operands }, context) {
    if (!operands.includes("-")) {
      const formatting = new Formatting(flags, context);
      for (const selected of selectFiles(operands.length > 0 ? operands : ["."], flags.recursive)) {
        if (selected instanceof CommandError) formatting.fail(selected.summary, selected.message);
        else await formatting.addFile(selected);
      }
      return await formatting.finish();
    }
    if (operands.length > 1) throw new UsageError("Too many arguments", 'Give either "-" or files and directories.');
    const formatting = new Formatting({ ...flags, list: false, write: false }, context);
    await formatting.add({ name: "<stdin>", content: await buffer(process.stdin) });
    return await formatting.finish();
  },
});

/** Has files formatted in batches, and does with each what the flags ask. A file that fails stops no other. */
class Formatting {
  private batch: Input[] = [];
  private batchBytes = 0;
  private output = "";
  private failed = false;
  private changed = false;

  constructor(
    private readonly flags: Flags,
    private readonly context: Context,
  ) {}

  async addFile(name: string): Promise<void> {
    let content: Uint8Array;
    try {
      content = readFileSync(name);
    } catch (thrown) {
      return this.fail("Cannot read the file", `Cannot read ${name}: ${reasonOf(thrown)}.`);
    }
    await this.add({ name, content });
  }

  async add(input: Input): Promise<void> {
    this.batch.push(input);
    this.batchBytes += input.content.length;
    if (this.batchBytes >= BATCH_BYTES) await this.sendBatch();
  }

  fail(summary: string, detail: string): void {
    this.context.reporter.report({ severity: "error", summary, detail });
    this.failed = true;
  }

  /** Gives the exit code. */
  async finish(): Promise<number> {
    await this.sendBatch();
    if (this.failed) return FAILED;
    // Only now, since a check that fails prints no findings.
    this.context.terminal.print(this.output);
    return this.flags.check && this.changed ? NOT_CANONICAL : 0;
  }

  private async sendBatch(): Promise<void> {
    const files = this.batch;
    if (files.length === 0) return;
    [this.batch, this.batchBytes] = [[], 0];
    const response = await (await this.context.connect()).format({ files, diff: this.flags.diff });
    for (const [i, { content }] of files.entries()) {
      const result = response.files[i];
      if (result && reportAll(this.context.reporter, result.diagnostics)) await this.take(result, content);
      else this.failed = true;
    }
  }

  private async take({ name, content, changed, diff }: FormattedFile, original: Uint8Array): Promise<void> {
    const { check, list, write } = this.flags;
    this.changed ||= changed;
    if (changed && write && !check) {
      try {
        await replaceFile(name, original, content);
      } catch (thrown) {
        return this.fail("Cannot write the file", `Cannot write ${name}: ${reasonOf(thrown)}.`);
      }
    }
    if (changed) this.show((list ? `${harmlessLine(name)}\n` : "") + diff);
    if (!check && !list && !write && !this.flags.diff) this.show(decodeText(name, content, [])?.text ?? "");
  }

  private show(text: string): void {
    if (this.flags.check) this.output += text;
    else this.context.terminal.print(text);
  }
}
