import { type DiagnosticView, harmlessLine, renderDiagnosticView } from "../../diagnostics/index.js";
import type { Reporter } from "./reporter.js";
import type { Terminal } from "./terminal.js";

interface TextReporterOptions {
  /** Show only the summaries of warnings that come without an error. */
  readonly compact?: boolean;
  /** Send warnings to standard error, as errors always are. */
  readonly aside?: boolean;
}

/** Warnings with one summary. A deprecation in a module with many instances would otherwise fill the screen. */
interface WarningGroup {
  readonly first: DiagnosticView;
  others: number;
}

/** Holds diagnostics until the work has been shown, so that they are what the reader sees last. */
export class TextReporter implements Reporter {
  private readonly terminal: Terminal;
  private readonly options: TextReporterOptions;
  private readonly warnings = new Map<string, WarningGroup>();
  private errors: DiagnosticView[] = [];

  constructor(terminal: Terminal, options: TextReporterOptions) {
    this.terminal = terminal;
    this.options = options;
  }

  report(diagnostic: DiagnosticView): void {
    if (diagnostic.severity === "error") return void this.errors.push(diagnostic);
    // With no range to tell where the others are, only their details do.
    const key = diagnostic.range ? diagnostic.summary : `${diagnostic.summary}\n${diagnostic.detail}`;
    const group = this.warnings.get(key);
    if (group) group.others++;
    else this.warnings.set(key, { first: diagnostic, others: 0 });
  }

  flush(): void {
    const { terminal, errors } = this;
    const groups = [...this.warnings.values()];
    if (groups.length > 0) {
      const compact = this.options.compact && errors.length === 0;
      const text = compact ? compactList(groups) : groups.map((group) => this.fullWarning(group)).join("");
      if (this.options.aside) terminal.printError(text);
      else terminal.print(text);
    }
    for (const error of errors) terminal.printError(`\n${renderDiagnosticView(error, terminal.errorStyle)}`);
    this.warnings.clear();
    this.errors = [];
  }

  private fullWarning({ first, others }: WarningGroup): string {
    const { color, width } = this.options.aside ? this.terminal.errorStyle : this.terminal;
    const rest = others > 0 ? `\n(and ${others} more like it, which -json shows)\n` : "";
    return `\n${renderDiagnosticView(first, { color, width })}${rest}`;
  }
}

function compactList(groups: readonly WarningGroup[]): string {
  const lines = groups.map(({ first: { summary, range }, others }) => {
    const place = range
      ? ` (${range.filename} line ${range.start.line}${others > 0 ? `, and ${others} more` : ""})`
      : "";
    return `- ${harmlessLine(summary + place)}\n`;
  });
  return `\nWarnings:\n\n${lines.join("")}`;
}
