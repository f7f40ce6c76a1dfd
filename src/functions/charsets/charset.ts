import { replaceEach } from "../../values/index.js";

/** Each direction gives undefined for what the character set cannot express. */
export interface Charset {
  encode(text: string): Uint8Array | undefined;
  decode(bytes: Buffer): string | undefined;
}

/** A character's bytes, as a string with a character for each byte. */
export type Code = string;

/** A character set that is a list of codes. Of two codes for one character, it writes the first. */
export class CodeTable implements Charset {
  readonly characters: ReadonlyMap<Code, string>;
  readonly codes: ReadonlyMap<string, Code>;

  constructor(entries: readonly (readonly [Code, string])[]) {
    this.characters = new Map(entries);
    this.codes = new Map(entries.toReversed().map(([code, character]) => [character, code]));
  }

  encode(text: string): Uint8Array | undefined {
    return encodeEach(text, (character) => this.codes.get(character));
  }

  decode(bytes: Buffer): string | undefined {
    return decodeEach(bytes, (code) => this.characters.get(code));
  }
}

const LONGEST_CODE = 4;

export function encodeEach(text: string, codeOf: (character: string) => Code | undefined): Buffer | undefined {
  let isWhole = true;
  const codes = replaceEach(text, /./gsu, (character) => {
    const code = codeOf(character);
    isWhole &&= code !== undefined;
    return code ?? "";
  });
  return isWhole ? Buffer.from(codes, "latin1") : undefined;
}

/** Offers `textOf` one byte more each time, until it knows the code. */
export function decodeEach(bytes: Buffer, textOf: (code: Code) => string | undefined): string | undefined {
  let text = "";
  let code = "";
  for (const byte of bytes) {
    code += String.fromCharCode(byte);
    const found = textOf(code);
    if (found !== undefined) {
      text += found;
      code = "";
    } else if (code.length === LONGEST_CODE) {
      break;
    }
  }
  return code === "" ? text : undefined;
}
