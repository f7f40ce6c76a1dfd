const NEWLINE = 0x0a;
const SPACE = 0x20;
const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const BACKSLASH = 0x5c;

/**
 * Lays compact JSON out as Go's encoder does: two spaces a level, the characters that matter to HTML escaped, and a
 * final newline. It works on bytes, since a large state has millions of lines.
 */
export function layOut(compact: string): string {
  const input = Buffer.from(escapeForHtml(compact));
  let output = Buffer.alloc(input.length * 2, SPACE);
  let length = 0;
  let depth = 0;
  let inString = false;

  for (let at = 0; at < input.length; at++) {
    if (length + 2 * depth + 8 > output.length) output = doubled(output, 2 * depth + 8);
    const byte = input[at] ?? 0;
    if (inString || byte === QUOTE) {
      output[length++] = byte;
      if (byte === BACKSLASH) output[length++] = input[++at] ?? 0;
      else if (byte === QUOTE) inString = !inString;
      continue;
    }
    // The output is spaces to begin with, so indenting is only skipping.
    if (closes(byte) && !opens(input[at - 1])) {
      output[length++] = NEWLINE;
      length += 2 * --depth;
    }
    output[length++] = byte;
    if (byte === COLON) length++;
    else if (byte === COMMA || (opens(byte) && !closes(input[at + 1]))) {
      output[length++] = NEWLINE;
      length += 2 * (byte === COMMA ? depth : ++depth);
    }
  }
  output[length++] = NEWLINE;
  return output.toString("utf8", 0, length);
}

function opens(byte: number | undefined): boolean {
  return byte === 0x7b || byte === 0x5b;
}

function closes(byte: number | undefined): boolean {
  return byte === 0x7d || byte === 0x5d;
}

function doubled(buffer: Buffer, extra: number): Buffer<ArrayBuffer> {
  const larger = Buffer.alloc(buffer.length * 2 + extra, SPACE);
  buffer.copy(larger);
  return larger;
}

function escapeForHtml(json: string): string {
  return json.replace(/[<>&\u2028\u2029]/g, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
