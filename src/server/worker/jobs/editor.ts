import type { DescMessage, MessageInitShape } from "@bufbuild/protobuf";
import { offsetAt, textAt } from "../../../diagnostics/index.js";
import * as editor from "../../../editor/index.js";
import * as api from "../../../gen/furrow/v1/editor_pb.js";
import { formatValue } from "../../../render/index.js";
import type { JobInput } from "../../jobs.js";
import { candidateToWire, placedTextToWire } from "../../wire/editor.js";
import { rangeToWire } from "../../wire/range.js";
import { ephemeralAsSensitive, valueToWire } from "../../wire/value.js";
import { draftOf } from "../editing/draft.js";
import { readSources, stopIfAborted, withSession } from "../editing/session.js";
import { reasonsFor } from "../refusal.js";
import type { Task } from "../task.js";

export function describe(task: Task, { cursor, basis, values }: JobInput<"describe">): Promise<void> {
  return answer(task, api.DescribeResponseSchema, () =>
    withSession(task, async (session) => {
      const place = placeOf(session.sources, cursor);
      const found = place && (await editor.describe(draftOf(task, session, basis), place));
      if (!found) return {};
      const { range, reading, ...texts } = found;
      return {
        ...texts,
        range: rangeToWire(range),
        value: reading && valueToWire(ephemeralAsSensitive(reading.value), values),
        valueText: reading && formatValue(reading.value),
        instance: reading?.instance,
      };
    }),
  );
}

export function complete(task: Task, { cursor }: JobInput<"complete">): Promise<void> {
  return answer(task, api.CompleteResponseSchema, () =>
    withSession(task, async (session) => {
      const place = placeOf(session.sources, cursor);
      if (!place) return {};
      const { range, candidates } = await editor.complete(draftOf(task, session), place);
      return { range: rangeToWire(range), candidates: candidates.map(candidateToWire) };
    }),
  );
}

export function listSymbols(task: Task, { filename }: JobInput<"listSymbols">): Promise<void> {
  return answer(task, api.ListSymbolsResponseSchema, async () => {
    const sources = readSources(task);
    const only = sources.named(filename);
    const documents = sources.documents.filter((document) => filename === "" || document === only);
    const symbols = documents.flatMap(({ configuration, symbols: own }) =>
      own.map((symbol) => ({
        name: symbol.name,
        kind: symbol.kind,
        directory: configuration.directory,
        range: rangeToWire(symbol.range),
        nameRange: rangeToWire(symbol.nameRange),
        uses: editor
          .usesIn(symbol, configuration)
          .map(({ name, directory, range }) => ({ name, directory, range: rangeToWire(range) })),
      })),
    );
    return { symbols };
  });
}

export function findReferences(task: Task, { cursor }: JobInput<"findReferences">): Promise<void> {
  return answer(task, api.FindReferencesResponseSchema, async () => {
    const sources = readSources(task);
    const place = placeOf(sources, cursor);
    const found = place && editor.findReferences(sources, place);
    if (!found) return {};
    return {
      range: rangeToWire(found.mention.range),
      declarations: found.declarations.map(({ nameRange }) => rangeToWire(nameRange)),
      references: found.uses.map(({ range }) => rangeToWire(range)),
    };
  });
}

export function rename(task: Task, { cursor, newName }: JobInput<"rename">): Promise<void> {
  return answer(task, api.RenameResponseSchema, async () => {
    const sources = readSources(task);
    const renaming = editor.rename(sources, placeOf(sources, cursor), newName);
    if (typeof renaming === "string") return { refusal: renaming };
    const { range, edits, moved } = renaming;
    return {
      range: rangeToWire(range),
      oldName: textAt(range),
      edits: edits.map(placedTextToWire),
      moved: moved && placedTextToWire(moved),
    };
  });
}

export function listValueHints(task: Task, input: JobInput<"listValueHints">): Promise<void> {
  return answer(task, api.ListValueHintsResponseSchema, () =>
    withSession(task, async (session) => {
      const document = session.sources.named(input.filename);
      if (!document) return {};
      const start = offsetAt(document.file, input.startLine || 1, 0);
      const end = offsetAt(document.file, input.endLine || Infinity, Infinity);
      const hints = await editor.valueHints(draftOf(task, session, input.basis), document, start, end);
      return { hints: hints.map(placedTextToWire) };
    }),
  );
}

function placeOf(sources: editor.Sources, { filename, line, utf16Offset }: api.Cursor): editor.Place | undefined {
  return sources.place(filename, line, utf16Offset);
}

/** A refusal gives an empty answer. Its reasons are for `Validate` to tell. */
async function answer<Response extends DescMessage>(
  task: Task,
  schema: Response,
  work: () => Promise<MessageInitShape<Response>>,
): Promise<void> {
  try {
    await stopIfAborted(task);
    task.send(schema, await work());
  } catch (thrown) {
    reasonsFor(thrown);
  }
}
