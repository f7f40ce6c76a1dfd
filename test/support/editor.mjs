import { spawn } from "node:child_process";
import { EventEmitter, on, once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { createMessageConnection } from "vscode-languageserver/node";

/** Drives a real `furrow lsp` over its standard input and output. Files are named relative to `directory`. */
export class Editor {
  /** The latest for each URI. */
  published = new Map();
  /** What the user was shown. */
  messages = [];
  texts = new Map();
  #versions = new Map();
  #events = new EventEmitter();

  /** `cli` is the path of a bundled `cli.js`. */
  constructor(cli, directory, env) {
    this.directory = directory;
    this.child = spawn(process.execPath, [cli, "lsp"], { cwd: directory, env, stdio: ["pipe", "pipe", "inherit"] });
    this.exited = once(this.child, "exit").then(([code]) => code);
    this.connection = createMessageConnection(this.child.stdout, this.child.stdin);
    this.connection.onNotification("textDocument/publishDiagnostics", (params) => {
      this.published.set(params.uri, params);
      this.#events.emit("published", params);
    });
    this.connection.onNotification("window/showMessage", ({ message }) => void this.messages.push(message));
    this.connection.onRequest(() => null);
    this.connection.listen();
  }

  async initialize(capabilities = {}, initializationOptions = undefined) {
    const rootUri = this.uri(".");
    await this.connection.sendRequest("initialize", { processId: null, rootUri, capabilities, initializationOptions });
    await this.connection.sendNotification("initialized", {});
    return this;
  }

  uri(name) {
    return pathToFileURL(join(this.directory, name)).href;
  }

  /** Opens or changes a file, and gives the diagnostics of that version. */
  async type(name, text = readFileSync(join(this.directory, name), "utf8")) {
    const events = on(this.#events, "published");
    const { uri, version } = this.send(name, text);
    for await (const [params] of events)
      if (params.uri === uri && params.version === version) return params.diagnostics;
  }

  /** The same, without waiting. */
  send(name, text) {
    const version = (this.#versions.get(name) ?? 0) + 1;
    const textDocument = { uri: this.uri(name), version };
    if (this.texts.has(name)) this.notify("didChange", { textDocument, contentChanges: [{ text }] });
    else this.notify("didOpen", { textDocument: { ...textDocument, languageId: "terraform", text } });
    this.#versions.set(name, version);
    this.texts.set(name, text);
    return textDocument;
  }

  close(name) {
    this.texts.delete(name);
    this.notify("didClose", { textDocument: { uri: this.uri(name) } });
  }

  notify(method, params) {
    void this.connection.sendNotification(`textDocument/${method}`, params);
  }

  request(method, name, params = {}, ...token) {
    const textDocument = { uri: this.uri(name) };
    return this.connection.sendRequest(`textDocument/${method}`, { textDocument, ...params }, ...token);
  }

  /** Asks at the place that `^` marks in a piece of the file's text. */
  at(method, name, marked, params = {}, ...token) {
    const text = this.texts.get(name);
    const start = text.indexOf(marked.replace("^", ""));
    if (start < 0) throw new Error(`${marked} is not in ${name}.`);
    const lines = text.slice(0, start + marked.indexOf("^")).split("\n");
    const position = { line: lines.length - 1, character: lines.at(-1).length };
    return this.request(method, name, { position, ...params }, ...token);
  }

  plan(name) {
    return this.connection.sendRequest("workspace/executeCommand", {
      command: "furrow.plan",
      arguments: [this.uri(name)],
    });
  }

  /** Gives the exit code. */
  async quit() {
    await this.connection.sendRequest("shutdown");
    await this.connection.sendNotification("exit");
    return this.exited;
  }
}
