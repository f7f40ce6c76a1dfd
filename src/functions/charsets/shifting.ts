import { type Charset, type Code, type CodeTable, decodeEach, encodeEach } from "./charset.js";

// Seven-bit encodings, in which escapes switch between ASCII and parts of an eight-bit table.

const ASCII = "\x1b(B";
const KANJI = "\x1b$B";
const KATAKANA = "\x1b(I";
const SUPPLEMENTARY = "\x1b$(D";

const MODES: ReadonlyMap<Code, Code> = new Map([
  [ASCII, ASCII],
  ["\x1b(J", ASCII],
  [KANJI, KANJI],
  ["\x1b$@", KANJI],
  [KATAKANA, KATAKANA],
  [SUPPLEMENTARY, SUPPLEMENTARY],
]);

/** What starts a mode's codes in EUC-JP. */
const LEAD_BYTES: Readonly<Record<Code, Code>> = { [KANJI]: "", [KATAKANA]: "\x8e", [SUPPLEMENTARY]: "\x8f" };

export function iso2022Jp(eucJp: CodeTable): Charset {
  return {
    encode(text) {
      let mode = ASCII;
      const enter = (next: Code): Code => {
        const shift = next === mode ? "" : next;
        mode = next;
        return shift;
      };
      const bytes = encodeEach(text, (character) => {
        const code = eucJp.codes.get(character);
        if (code?.length === 1) return enter(ASCII) + code;
        if (code?.length !== 2) return undefined;
        return code[0] === LEAD_BYTES[KATAKANA]
          ? enter(KATAKANA) + flipped(code.slice(1))
          : enter(KANJI) + flipped(code);
      });
      return bytes && Buffer.concat([bytes, Buffer.from(enter(ASCII))]);
    },
    decode(bytes) {
      let mode = ASCII;
      return decodeEach(bytes, (code) => {
        if (!isSevenBit(code)) return undefined;
        if (code[0] === "\x1b") {
          mode = MODES.get(code) ?? mode;
          return MODES.has(code) ? "" : undefined;
        }
        if (code === "\n" && mode !== KATAKANA) mode = ASCII;
        return mode === ASCII ? code : eucJp.characters.get(LEAD_BYTES[mode] + flipped(code));
      });
    },
  };
}

/** Unlike RFC 1843, Terraform does not shift back to ASCII at the end, or for a tilde. */
export function hz(gbk: CodeTable): Charset {
  return {
    encode(text) {
      let chinese = false;
      return encodeEach(text, (character) => {
        if (character === "~") return "~~";
        const wasChinese = chinese;
        chinese = !isSevenBit(character);
        if (!chinese) return (wasChinese ? "~}" : "") + character;
        const code = character === "€" ? "\xa2\xe3" : (gbk.codes.get(character) ?? "");
        return /^[\xa1-\xfe]{2}$/.test(code) ? (wasChinese ? "" : "~{") + flipped(code) : undefined;
      });
    },
    decode(bytes) {
      let chinese = false;
      return decodeEach(bytes, (code) => {
        if (!isSevenBit(code)) return undefined;
        if (code[0] !== "~" && !chinese) return code;
        if (code[0] !== "~") return /^[!-~]{2}$/.test(code) ? gbk.characters.get(flipped(code)) : undefined;
        if (code === "~{" || code === "~}") chinese = code === "~{";
        return code === "~~" ? "~" : /^~[{}\n]$/.test(code) ? "" : undefined;
      });
    },
  };
}

function isSevenBit(text: string): boolean {
  return !/\P{ASCII}/u.test(text);
}

/** With the highest bit of each byte changed. */
function flipped(code: Code): Code {
  return code.replace(/./gs, (byte) => String.fromCharCode(byte.charCodeAt(0) ^ 0x80));
}
