import type {
  AnnotatedTextEdit,
  ClientCapabilities,
  Position,
  PrepareRenameParams,
  Range,
  RenameParams,
  TextEdit,
  WorkspaceEdit,
} from "vscode-languageserver";
import type { RenameResponse } from "../../client/index.js";
import { cursorAt, rangeOf } from "../positions.js";
import type { Question } from "../requests.js";
import { type Documents, uriOf } from "../workspace/documents.js";

const MOVED = {
  label: "Add a moved block",
  description: "Without it, the next apply deletes the objects and creates them anew.",
  needsConfirmation: true,
};

export async function prepareRename(
  question: Question,
  { position }: PrepareRenameParams,
): Promise<{ range: Range; placeholder: string }> {
  const { range, oldName } = await renaming(question, position, "");
  return { range: rangeOf(range), placeholder: oldName };
}

/** The `moved` block is offered where the editor can ask, and elsewhere added: leaving it out is what does harm. */
export async function rename(
  question: Question,
  { position, newName }: RenameParams,
  editor: ClientCapabilities,
  documents: Documents,
): Promise<WorkspaceEdit> {
  if (newName === "") throw new Error("The new name is empty.");
  const { edits, moved } = await renaming(question, position, newName);
  const { documentChanges, changeAnnotationSupport } = editor.workspace?.workspaceEdit ?? {};
  const offered = documentChanges && changeAnnotationSupport && moved;
  const files = new Map<string, (TextEdit | AnnotatedTextEdit)[]>();
  for (const edit of moved ? [...edits, moved] : edits) {
    const path = question.root.pathAt(edit.range);
    if (!path) continue;
    const inFile = files.get(path) ?? [];
    inFile.push({ range: rangeOf(edit.range), newText: edit.text, ...(edit === offered && { annotationId: "moved" }) });
    files.set(path, inFile);
  }
  if (!documentChanges)
    return { changes: Object.fromEntries([...files].map(([path, inFile]) => [uriOf(path, documents), inFile])) };
  return {
    documentChanges: [...files].map(([path, inFile]) => ({
      textDocument: { uri: uriOf(path, documents), version: documents.get(path)?.version ?? null },
      edits: inFile,
    })),
    ...(offered && { changeAnnotations: { moved: MOVED } }),
  };
}

async function renaming({ filename, ask }: Question, position: Position, newName: string): Promise<RenameResponse> {
  const response = await ask((client, scope, options) =>
    client.rename({ ...scope, cursor: cursorAt(filename, position), newName }, options),
  );
  if (response.refusal) throw new Error(response.refusal);
  return response;
}
