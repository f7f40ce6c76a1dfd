import type { MessageInitShape } from "@bufbuild/protobuf";
import { type Diagnostics, decodeText } from "../../../diagnostics/index.js";
import {
  type FileToFormat,
  FormatResponseSchema,
  type FormattedFileSchema,
} from "../../../gen/furrow/v1/configuration_pb.js";
import { formatNative } from "../../../hcl/index.js";
import { unifiedDiff } from "../../../render/index.js";
import type { JobInput } from "../../jobs.js";
import type { Task } from "../task.js";

type Input = JobInput<"format">;

const UTF8_MARK = Buffer.from("\ufeff");

export async function format(task: Task, input: Input): Promise<void> {
  task.send(FormatResponseSchema, { files: input.files.map((file) => formatFile(task, file, input)) });
}

function formatFile(
  task: Task,
  { name, content }: FileToFormat,
  input: Input,
): MessageInitShape<typeof FormattedFileSchema> {
  const diagnostics: Diagnostics = [];
  const file = decodeText(name, content, diagnostics);
  const text = file && formatNative(file, diagnostics);
  if (!file || text === undefined) return { name, content, diagnostics: diagnostics.map(task.toWire) };
  const formatted = encodedLike(content, text);
  // A UTF-8 mark that goes is a change of the first line, which a patch must have too.
  const mark = UTF8_MARK.equals(content.subarray(0, 3)) ? "\ufeff" : "";
  const diff = input.diff ? unifiedDiff(name, mark + file.text, text) : "";
  return { name, content: formatted, changed: !formatted.equals(content), diff };
}

/** UTF-16 stays as it is, for the tool that wrote it. UTF-8 loses its byte-order mark, as in Terraform. */
function encodedLike(original: Uint8Array, text: string): Buffer {
  if (original[0] !== 0xff && original[0] !== 0xfe) return Buffer.from(text);
  const littleEndian = Buffer.from(`\ufeff${text}`, "utf16le");
  return original[0] === 0xff ? littleEndian : littleEndian.swap16();
}
