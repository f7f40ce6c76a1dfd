import type { Charset } from "./charset.js";
import { hz, iso2022Jp } from "./shifting.js";
import {
  big5,
  doubleByte,
  ebcdic,
  eucJp,
  gb18030,
  gbk,
  shiftJis,
  singleByte,
  singleByteWithoutControls,
} from "./tables.js";
import { UTF_8, UTF_16, UTF_16BE, UTF_16LE } from "./unicode.js";

/** The IANA name and aliases of each character set that Terraform has, and how to build it from the first of them. */
const CHARSETS: readonly (readonly [names: string, create: (name: string) => Charset])[] = [
  ["UTF-8 csUTF8", () => UTF_8],
  ["UTF-16 csUTF16", () => UTF_16],
  ["UTF-16BE csUTF16BE", () => UTF_16BE],
  ["UTF-16LE csUTF16LE", () => UTF_16LE],
  ["US-ASCII iso-ir-6 ANSI_X3.4-1968 ANSI_X3.4-1986 ISO_646.irv:1991 ISO646-US us IBM367 cp367 csASCII", singleByte],
  ["ISO-8859-1 ISO_8859-1 ISO_8859-1:1987 iso-ir-100 latin1 l1 IBM819 CP819 csISOLatin1", singleByte],
  ["ISO-8859-9 ISO_8859-9 ISO_8859-9:1989 iso-ir-148 latin5 l5 csISOLatin5", singleByte],
  ...[
    "ISO-8859-2 ISO_8859-2 ISO_8859-2:1987 iso-ir-101 latin2 l2 csISOLatin2",
    "ISO-8859-3 ISO_8859-3 ISO_8859-3:1988 iso-ir-109 latin3 l3 csISOLatin3",
    "ISO-8859-4 ISO_8859-4 ISO_8859-4:1988 iso-ir-110 latin4 l4 csISOLatin4",
    "ISO-8859-5 ISO_8859-5 ISO_8859-5:1988 iso-ir-144 cyrillic csISOLatinCyrillic",
    "ISO-8859-6 ISO_8859-6 ISO_8859-6:1987 iso-ir-127 ECMA-114 ASMO-708 arabic csISOLatinArabic",
    "ISO-8859-6 ISO-8859-6-E ISO_8859-6-E csISO88596E ISO-8859-6-I ISO_8859-6-I csISO88596I",
    "ISO-8859-7 ISO_8859-7 ISO_8859-7:1987 iso-ir-126 ELOT_928 ECMA-118 greek greek8 csISOLatinGreek",
    "ISO-8859-8 ISO_8859-8 ISO_8859-8:1988 iso-ir-138 hebrew csISOLatinHebrew",
    "ISO-8859-8 ISO-8859-8-E ISO_8859-8-E csISO88598E ISO-8859-8-I ISO_8859-8-I csISO88598I",
    "ISO-8859-10 ISO_8859-10:1992 iso-ir-157 latin6 l6 csISOLatin6",
    "ISO-8859-13 csISO885913",
    "ISO-8859-14 ISO_8859-14 ISO_8859-14:1998 iso-ir-199 latin8 l8 iso-celtic csISO885914",
    "ISO-8859-15 ISO_8859-15 Latin-9 csISO885915",
    "ISO-8859-16 ISO_8859-16 ISO_8859-16:2001 iso-ir-226 latin10 l10 csISO885916",
  ].map((names) => [names, singleByteWithoutControls] as const),
  ...[874, 1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258].map(
    (page) => [`windows-${page} cswindows${page}`, singleByte] as const,
  ),
  ...[855, 860, 863, 865, 866].map((page) => [`IBM${page} cp${page} ${page} csIBM${page}`, singleByte] as const),
  ["IBM437 cp437 437 csPC8CodePage437", singleByte],
  ["IBM850 cp850 850 csPC850Multilingual", singleByte],
  ["IBM852 cp852 852 csPCp852", singleByte],
  ["IBM862 cp862 862 csPC862LatinHebrew", singleByte],
  ["IBM00858 CCSID00858 CP00858 PC-Multilingual-850+euro csIBM00858", () => singleByte("IBM858")],
  ["KOI8-R csKOI8R", singleByte],
  ["KOI8-U csKOI8U", (name) => singleByte(name, { 174: "ў", 190: "Ў" })],
  ["macintosh mac csMacintosh", (name) => singleByte(name, { 189: "\u03a9", 219: "€", 240: "\uf8ff" })],
  ["IBM037 cp037 ebcdic-cp-us ebcdic-cp-ca ebcdic-cp-wt ebcdic-cp-nl csIBM037", () => ebcdic()],
  ["IBM01140 CCSID01140 CP01140 ebcdic-us-37+euro csIBM01140", () => ebcdic({ 159: "€" })],
  ["IBM1047 IBM-1047 csIBM1047", () => ebcdic({ 95: "^", 173: "[", 176: "¬", 186: "Ý", 187: "¨", 189: "]" })],
  ["Shift_JIS MS_Kanji csShiftJIS", shiftJis],
  ["EUC-JP Extended_UNIX_Code_Packed_Format_for_Japanese csEUCPkdFmtJapanese", eucJp],
  ["ISO-2022-JP csISO2022JP", () => iso2022Jp(eucJp())],
  ["EUC-KR csEUCKR", doubleByte],
  ["GBK CP936 MS936 windows-936 csGBK", gbk],
  ["GB18030 csGB18030", gb18030],
  ["HZ-GB-2312", () => hz(gbk())],
  ["Big5 csBig5", big5],
];

const created = new Map<string, Charset>();

/** Letter case and surrounding white space do not matter. */
export function findCharset(name: string): Charset | undefined {
  const wanted = /^\p{White_Space}*(\P{White_Space}+)\p{White_Space}*$/u.exec(name)?.[1]?.toLowerCase() ?? "";
  if (!created.has(wanted)) {
    const [names, create] = CHARSETS.find(([names]) => names.toLowerCase().split(" ").includes(wanted)) ?? [];
    if (names && create) created.set(wanted, create(names.replace(/ .*/, "")));
  }
  return created.get(wanted);
}
