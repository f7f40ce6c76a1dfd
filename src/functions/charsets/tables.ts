import { createRequire } from "node:module";
import { type Charset, type Code, CodeTable, decodeEach, encodeEach } from "./charset.js";

// The tables come from iconv-lite. Where they and Terraform's differ, Terraform's choice is noted and followed.

type Entry = readonly [Code, string];
type Patches = Readonly<Record<number, string>>;

/** The Latin-1 character of each byte of code page 37, which iconv-lite lacks. */
const EBCDIC = [
  "000102039c09867f978d8e0b0c0d0e0f101112139d8508871819928f1c1d1e1f",
  "80818283840a171b88898a8b8c050607909116939495960498999a9b14159e1a",
  "20a0e2e4e0e1e3e5e7f1a22e3c282b7c26e9eaebe8edeeefecdf21242a293bac",
  "2d2fc2c4c0c1c3c5c7d1a62c255f3e3ff8c9cacbc8cdcecfcc603a2340273d22",
  "d8616263646566676869abbbf0fdfeb1b06a6b6c6d6e6f707172aabae6b8c6a4",
  "b57e737475767778797aa1bfd0dddeae5ea3a5b7a9a7b6bcbdbe5b5dafa8b4d7",
  "7b414243444546474849adf4f6f2f3f57d4a4b4c4d4e4f505152b9fbfcf9faff",
  "5cf7535455565758595ab2d4d6d2d3d530313233343536373839b3dbdcd9da9f",
].join("");

const UNASSIGNED = /[\ufffd\ue000-\uf8ff]/;

export function singleByte(name: string, patches: Patches = {}): CodeTable {
  return patched(entriesOf(name, codesIn([0, 0xff])), patches);
}

/** For the parts of ISO 8859 in which Terraform leaves the upper control characters out. */
export function singleByteWithoutControls(name: string): CodeTable {
  return new CodeTable(entriesOf(name, [...codesIn([0, 0x7f]), ...codesIn([0xa0, 0xff])]));
}

export function ebcdic(patches: Patches = {}): CodeTable {
  const characters = Buffer.from(EBCDIC, "hex").toString("latin1");
  return patched(
    Array.from(characters, (character, byte) => [String.fromCharCode(byte), character]),
    patches,
  );
}

export function doubleByte(name: string): CodeTable {
  return new CodeTable(doubleByteEntries(name));
}

/** The byte 0x80 can be read, but not written. */
export function shiftJis(): Charset {
  const table = doubleByte("Shift_JIS");
  return { encode: (text) => (text.includes("\x80") ? undefined : table.encode(text)), decode: (b) => table.decode(b) };
}

export function eucJp(): CodeTable {
  const supplementary = codesIn([0x8f, 0x8f], [0xa1, 0xfe], [0xa1, 0xfe]);
  return new CodeTable(doubleByteEntries("EUC-JP").concat(entriesOf("EUC-JP", supplementary)));
}

/** Of two codes for one character, Terraform writes the last here. */
export function big5(): CodeTable {
  return new CodeTable(doubleByteEntries("Big5").reverse());
}

/** Terraform follows the edition of 2000, in which this letter has four bytes. */
const M_ACUTE: Entry = ["\x81\x35\xf4\x37", "\u1e3f"];

export function gbk(): CodeTable {
  return new CodeTable(doubleByteEntries("GBK").filter(([, character]) => character !== M_ACUTE[1]));
}

/** GBK, with four bytes for each character that it lacks. Its one-byte euro sign is read, but not written. */
export function gb18030(): Charset {
  const table = new CodeTable([["\xa2\xe3", "€"], M_ACUTE, ...gbk().characters]);
  const longCode = (character: string): Code | undefined => {
    const bytes = iconv().encode(character, "GB18030");
    return iconv().decode(bytes, "GB18030", { stripBOM: false }) === character ? bytes.toString("latin1") : undefined;
  };
  const longText = (code: Code): string | undefined => {
    const text = code.length === 4 ? textOf(code, "GB18030") : undefined;
    return text && longCode(text) === code ? text : undefined;
  };
  return {
    encode: (text) => encodeEach(text, (character) => table.codes.get(character) ?? longCode(character)),
    decode: (bytes) => decodeEach(bytes, (code) => table.characters.get(code) ?? longText(code)),
  };
}

function doubleByteEntries(name: string): Entry[] {
  const singles = entriesOf(name, codesIn([0, 0xff]));
  const whole = new Set(singles.map(([code]) => code));
  const pairs = codesIn([0x81, 0xfe], [0x40, 0xfe]).filter((code) => !whole.has(code.charAt(0)));
  return singles.concat(entriesOf(name, pairs));
}

function entriesOf(name: string, codes: readonly Code[]): Entry[] {
  return codes.map((code): Entry => [code, textOf(code, name)]).filter(([, text]) => !UNASSIGNED.test(text));
}

function patched(entries: readonly Entry[], patches: Patches): CodeTable {
  const changes = Object.entries(patches).map(([byte, text]): Entry => [String.fromCharCode(Number(byte)), text]);
  return new CodeTable([...new Map([...entries, ...changes])]);
}

/** Every code whose bytes lie in these ranges, in order. */
function codesIn(...ranges: (readonly [first: number, last: number])[]): Code[] {
  return ranges.reduce(
    (starts, [first, last]) =>
      starts.flatMap((start) =>
        Array.from({ length: last - first + 1 }, (_, i) => start + String.fromCharCode(first + i)),
      ),
    [""],
  );
}

function textOf(code: Code, name: string): string {
  return iconv().decode(Buffer.from(code, "latin1"), name, { stripBOM: false });
}

interface Iconv {
  encode(text: string, name: string): Buffer;
  decode(bytes: Buffer, name: string, options: { stripBOM: boolean }): string;
}

let library: Iconv | undefined;

function iconv(): Iconv {
  const loaded: Iconv = library ?? createRequire(import.meta.url)("iconv-lite");
  library = loaded;
  return loaded;
}
