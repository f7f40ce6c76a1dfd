import type { Charset } from "./charset.js";

export const UTF_8: Charset = {
  encode: (text) => Buffer.from(text),
  decode: (bytes) => bytes.toString(),
};

export const UTF_16LE: Charset = {
  encode: (text) => Buffer.from(text, "utf16le"),
  decode(bytes) {
    const text = bytes.toString("utf16le");
    return bytes.length % 2 === 0 && !/\p{Surrogate}/u.test(text) ? text : undefined;
  },
};

export const UTF_16BE: Charset = {
  encode: (text) => Buffer.from(text, "utf16le").swap16(),
  decode: (bytes) => (bytes.length % 2 === 0 ? UTF_16LE.decode(Buffer.from(bytes).swap16()) : undefined),
};

/** Big-endian, unless a byte-order mark says otherwise. */
export const UTF_16: Charset = {
  encode: (text) => UTF_16BE.encode(`\ufeff${text}`),
  decode: (bytes) =>
    (bytes[0] === 0xff && bytes[1] === 0xfe ? UTF_16LE : UTF_16BE).decode(bytes)?.replace(/^\ufeff/, ""),
};
