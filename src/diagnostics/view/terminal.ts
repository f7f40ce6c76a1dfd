const STYLES = { bold: 1, underline: 4, red: 31, green: 32, yellow: 33, cyan: 36, grey: 90 } as const;

export type Style = keyof typeof STYLES;

/** Gives text a style, or leaves it plain where colour is off. */
export type Paint = (style: Style, text: string) => string;

const styled: Paint = (style, text) => (text === "" ? "" : `\u001b[${STYLES[style]}m${text}\u001b[0m`);
const plain: Paint = (_style, text) => text;

export function painter(color: boolean): Paint {
  return color ? styled : plain;
}

// Controls other than tab and newline, Unicode's line separators, and the marks that reorder text.
const UNSAFE = /[^\P{Cc}\t\n]|[\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Spells out the characters with which someone else's text could move the cursor, restyle or reorder what is shown. */
export function harmless(text: string): string {
  return text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** As `harmless`, for text that must also stay on one line. */
export function harmlessLine(text: string): string {
  return harmless(text).replaceAll("\n", "\\n");
}

/** Breaks lines at spaces to fit the width. An indented line is preformatted, and stays whole. */
export function wrapText(text: string, width: number | undefined): string[] {
  return text.split("\n").flatMap((line) => {
    if (!width || line.length <= width || /^\s/.test(line)) return [line];
    const lines: string[] = [];
    let current: string | undefined;
    for (const word of line.split(" ")) {
      if (current !== undefined && current.length + 1 + word.length > width) {
        lines.push(current);
        current = undefined;
      }
      current = current === undefined ? word : `${current} ${word}`;
    }
    lines.push(current ?? "");
    return lines;
  });
}
