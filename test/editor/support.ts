import { Project } from "../server/support.js";

/** An open configuration, in whose unsaved text `‸` marks the cursor. */
export class Editing {
  constructor(project, handle) {
    this.project = project;
    this.client = project.daemon.client;
    this.handle = handle;
    this.scope = { ...project.scope, configuration: { ref: { case: "handle", value: handle } } };
    this.texts = {};
  }

  static async of(project) {
    const source = { case: "directory", value: project.directory };
    return new Editing(project, (await project.daemon.client.openConfiguration({ source })).handle);
  }

  static open(daemon, files = {}) {
    return Editing.of(new Project(daemon, files));
  }

  /** Gives a request with the cursor. */
  async type(marked, path = "main.tf") {
    this.texts[path] = marked.replace("‸", "");
    await this.client.overlayFiles({ handle: this.handle, files: [{ path, text: this.texts[path] }] });
    const lines = marked.split("‸")[0].split("\n");
    return { ...this.scope, cursor: { filename: path, line: lines.length, utf16Offset: lines.at(-1).length } };
  }

  async problems(text) {
    await this.type(text);
    const { diagnostics } = await this.client.validate({ ...this.scope, whileEditing: true });
    return diagnostics.map(({ range, summary }) => `${range?.start.line}: ${summary}`).sort();
  }

  async describe(marked, request = {}) {
    return this.client.describe({ ...(await this.type(marked)), ...request });
  }

  async labels(marked, path = undefined) {
    return (await this.client.complete(await this.type(marked, path))).candidates.map(({ label }) => label);
  }

  async hints(text, request = {}) {
    await this.type(text);
    const { hints } = await this.client.listValueHints({ ...this.scope, filename: "main.tf", ...request });
    return hints.map(({ range, text }) => `${range.end.line}: ${text}`);
  }

  /** The files that edits change, as an editor that counts UTF-16 units leaves them. */
  edited(edits) {
    const files = {};
    const lastFirst = (a, b) => b.range.start.byte - a.range.start.byte;
    for (const { range, text } of edits.toSorted(lastFirst)) {
      const old = files[range.filename] ?? this.texts[range.filename] ?? this.project.read(range.filename);
      const at = ({ line, utf16Offset }) => old.split(/(?<=\n)/, line - 1).join("").length + utf16Offset;
      files[range.filename] = old.slice(0, at(range.start)) + text + old.slice(at(range.end));
    }
    return files;
  }
}

export function where({ filename, start }) {
  return `${filename}:${start.line}:${start.utf16Offset}`;
}
