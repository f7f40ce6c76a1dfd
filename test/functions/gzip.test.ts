import { gzipSync } from "node:zlib";
import { describe, test } from "vitest";
import { stringValue } from "../../src/values/index.js";
import { check } from "../support/expressions.js";

/** The same characters for the same arguments, drawn from the first `size` of the alphabet. */
function noise(length, size, first = 32) {
  let state = length + size;
  return Array.from({ length }, () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return String.fromCodePoint(first + ((state >>> 8) % size));
  }).join("");
}

const script = (lines) => Array.from({ length: lines }, (_, i) => `echo "${i * i}" >> /etc/part${i % 97}\n`).join("");
const fibonacci = (n) => Math.round(1.618034 ** n / Math.sqrt(5));

// The expected bytes are Terraform 1.11.4's.
describe("base64gzip", () => {
  test.each([
    ['base64gzip("")', '"H4sIAAAAAAAA/wAAAP//AQAA//8AAAAAAAAAAA=="'],
    ['base64gzip("some user data")', '"H4sIAAAAAAAA/yrOz01VKC1OLVJISSxJBAAAAP//AQAA//9kaOz8DgAAAA=="'],
  ])("%j", (text, expected) => check(text, expected));

  test.each([
    ["a short script", () => script(3), "336063fa4f4687a1"],
    ["a script with its own codes", () => script(200), "35c4b64c1878210c"],
    ["a script of many windows", () => script(9000), "5569afd328183720"],
    ["one letter", () => "a".repeat(200_000), "060666f3d42679ad"],
    ["two letters, with long chains", () => noise(70_000, 2), "b40942d7aded7267"],
    ["text without repeats", () => noise(16_385, 95), "7b5edaaaaad80188"],
    ["text that is best stored", () => noise(20, 0x9000, 0x20000) + noise(60, 128, 0), "fc7f5239d0538c29"],
    ["repeats a whole window apart", () => noise(32_768, 95).repeat(4), "a297b77bb080aab0"],
    ["repeats just out of reach", () => noise(32_769, 95).repeat(3), "231164d758173337"],
    [
      "skewed counts",
      () => Array.from({ length: 18 }, (_, i) => noise(fibonacci(i + 1), 4, 40 + 4 * i)).join(""),
      "2fdeb830dcee6c3f",
    ],
  ])("of %s", (_, create, digest) => {
    const names = { text: stringValue(create()) };
    check(
      "[for packed in [base64gzip(text)] : [substr(sha1(packed), 0, 16), base64gunzip(packed) == text]][0]",
      `["${digest}", true]`,
      { names },
    );
  });
});

describe("base64gunzip, from OpenTofu", () => {
  test.each([
    ["another compressor's data", gzipSync("é"), '"é"'],
    ["data that ends early", gzipSync("text").subarray(0, -4), /not whole gzip data/],
    ["other data", Buffer.from("text"), /not whole gzip data/],
    ["bytes that are no text", gzipSync(Buffer.of(0xff)), /not text in UTF-8/],
    ["a bomb", Buffer.concat(Array(129).fill(gzipSync(Buffer.alloc(1 << 20)))), /-max-string-mb/],
  ])("of %s", (_, bytes, expected) =>
    check("base64gunzip(text)", expected, { names: { text: stringValue(bytes.toString("base64")) } }),
  );
});
