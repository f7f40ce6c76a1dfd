import {
  type ClientCapabilities,
  CodeActionKind,
  CodeActionTriggerKind,
  type Connection,
  createConnection,
  DidChangeWatchedFilesNotification,
  type ServerCapabilities,
  TextDocumentSyncKind,
} from "vscode-languageserver/node";
import { thisBuild } from "../build/index.js";
import { complete } from "./features/completion.js";
import { format } from "./features/formatting.js";
import { lenses } from "./features/lenses.js";
import { definition, documentSymbols, references, workspaceSymbols } from "./features/navigation.js";
import { PLAN_COMMAND } from "./features/planning.js";
import { prepareRename, rename } from "./features/rename.js";
import { hover, inlayHints } from "./features/values.js";
import { Session } from "./session.js";
import { type Caller, settingsOf } from "./workspace/settings.js";

const CAPABILITIES: ServerCapabilities = {
  // The daemon takes whole files.
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Full, save: true },
  hoverProvider: true,
  completionProvider: { triggerCharacters: [".", '"'] },
  definitionProvider: true,
  referencesProvider: true,
  renameProvider: { prepareProvider: true },
  documentSymbolProvider: true,
  workspaceSymbolProvider: true,
  documentFormattingProvider: true,
  inlayHintProvider: true,
  codeLensProvider: {},
  codeActionProvider: { codeActionKinds: [CodeActionKind.Source] },
  executeCommandProvider: { commands: [PLAN_COMMAND] },
};

const WATCHED = ["**/*.{tf,tf.json,tfvars,tfvars.json,tfstate}", "**/.terraform.lock.hcl", "**/modules.json"];

/** Speaks the Language Server Protocol on standard input and output. The process ends when the editor says so. */
export function serveEditor(caller: Caller): void {
  const connection = createConnection(process.stdin, process.stdout);
  connection.onInitialize((params) => {
    const session = new Session(connection, params.capabilities, settingsOf(params, caller));
    followChanges(connection, session, params.capabilities);
    answerRequests(connection, session, params.capabilities);
    connection.onShutdown(() => session.close());
    return { capabilities: CAPABILITIES, serverInfo: { name: "furrow", version: thisBuild().version } };
  });
  connection.listen();
}

function followChanges(connection: Connection, session: Session, editor: ClientCapabilities): void {
  connection.onDidOpenTextDocument(({ textDocument: { uri, version, text } }) => session.opened(uri, version, text));
  connection.onDidChangeTextDocument(({ textDocument: { uri, version }, contentChanges }) => {
    const last = contentChanges.at(-1);
    if (last) session.edited(uri, version, last.text);
  });
  connection.onDidSaveTextDocument(() => session.saved());
  connection.onDidCloseTextDocument(({ textDocument }) => void session.closed(textDocument.uri));
  connection.onDidChangeWatchedFiles(({ changes }) => session.changedOnDisk(changes));
  connection.onInitialized(() => {
    if (!editor.workspace?.didChangeWatchedFiles?.dynamicRegistration) return;
    const watchers = WATCHED.map((globPattern) => ({ globPattern }));
    connection.client.register(DidChangeWatchedFilesNotification.type, { watchers }).catch(() => {});
  });
}

function answerRequests(connection: Connection, session: Session, editor: ClientCapabilities): void {
  const { requests, workspace } = session;
  connection.onHover(requests.handler((question, params) => hover(question, params, editor)));
  connection.onCompletion(
    requests.handler((question, params) => complete(question, params, editor), "the next of its kind"),
  );
  connection.onDefinition(requests.handler(definition));
  connection.onReferences(requests.handler(references));
  connection.onPrepareRename(requests.handler(prepareRename));
  connection.onRenameRequest(
    requests.handler((question, params) => rename(question, params, editor, workspace.documents)),
  );
  connection.onDocumentSymbol(requests.handler((question) => documentSymbols(question, editor)));
  connection.onWorkspaceSymbol(({ query }, token) =>
    requests.cancellable(token, undefined, (signal) => workspaceSymbols(workspace.roots, query, signal)),
  );
  connection.onDocumentFormatting(requests.handler(format));
  connection.languages.inlayHint.on(requests.handler(inlayHints));
  connection.onCodeLens(requests.handler(lenses));
  connection.onCodeAction(({ textDocument, context }) => {
    // Editors run some kinds of action on every save, so this one must be picked by hand.
    if (
      context.triggerKind === CodeActionTriggerKind.Automatic ||
      context.only?.includes(CodeActionKind.Source) === false
    )
      return [];
    const command = { title: "Plan this configuration", command: PLAN_COMMAND, arguments: [textDocument.uri] };
    return [{ title: command.title, kind: CodeActionKind.Source, command }];
  });
  connection.onExecuteCommand((params, token) => {
    if (params.command !== PLAN_COMMAND) throw new Error(`The only command is ${PLAN_COMMAND}.`);
    return session.plan(params.arguments?.[0], token);
  });
}
