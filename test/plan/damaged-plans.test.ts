import { crc32, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import {
  decodePlan,
  decodePlanHeader,
  encodePlan,
  isPlanFile,
  PlanFormatError,
  packPlanFile,
  unpackPlanFile,
} from "../../src/plan/index.js";
import { samplePlan } from "./sample.js";

const parts = encodePlan(samplePlan());

function refusal(open) {
  try {
    open();
  } catch (thrown) {
    expect(thrown).toBeInstanceOf(PlanFormatError);
    expect(thrown.message).not.toContain("hunter2");
    return thrown.message;
  }
  return "accepted";
}

function flipped(bytes, offset) {
  const copy = Buffer.from(bytes);
  copy[offset] ^= 0x10;
  return copy;
}

function withFreshChecksum(part) {
  part.writeUInt32BE(crc32(part.subarray(0, -4)), part.length - 4);
  return part;
}

describe("raw parts", () => {
  test.each([
    ["none", [], "no raw parts"],
    ["the first missing", parts.slice(1), "missing its part 1"],
    ["one in the middle missing", parts.toSpliced(2, 1), "missing its part 3"],
    ["the last missing", parts.slice(0, -1), "missing its end"],
    ["one repeated", [...parts, parts[1]], "its part 2 twice"],
    ["one from another plan", parts.with(1, encodePlan(samplePlan())[1]), "1 and 2 are from different plans"],
    ["one that is something else", [...parts, Buffer.from("hello")], "not part of a Furrow plan"],
    ["an empty one", [new Uint8Array(), ...parts], "not part of a Furrow plan"],
    ["one cut short", parts.with(0, parts[0].subarray(0, -1)), "part 1 is damaged"],
    ["one cut to its magic", parts.with(0, parts[0].subarray(0, 4)), "part 1 is damaged"],
  ])("with %s are refused", (_, given, message) => {
    expect(refusal(() => decodePlan(given))).toContain(message);
    expect(refusal(() => decodePlanHeader(given))).toContain(message);
  });

  test("from a later format say so", () => {
    const later = Buffer.from(parts[0]);
    later.writeUInt16BE(2, 4);
    expect(refusal(() => decodePlan([withFreshChecksum(later)]))).toMatch(/format 2.*Upgrade Furrow/);
  });

  test("with any one byte changed are refused", () => {
    for (const [index, part] of parts.entries()) {
      for (const offset of part.keys()) {
        expect(refusal(() => decodePlan(parts.with(index, flipped(part, offset))))).toMatch(/is damaged|is not part/);
      }
    }
  });

  test("with wrong content under a right checksum give a plan or a refusal, never another error", () => {
    const outcomes = parts.flatMap((part, index) =>
      [...part.keys()]
        .filter((offset) => offset % 11 === 0)
        .map((offset) => refusal(() => decodePlan(parts.with(index, withFreshChecksum(flipped(part, offset)))))),
    );
    expect(outcomes.filter((message) => message.includes("cannot be read")).length).toBeGreaterThan(20);
  });

  test("that unpack to more than their reader allows are refused", () => {
    const large = encodePlan({ ...samplePlan(), snapshot: new Map([["large.tf", new Uint8Array(1 << 20)]]) });
    expect(refusal(() => decodePlan(large, 1 << 19))).toContain("too large");
    expect(refusal(() => decodePlan(large, 1 << 21))).toBe("accepted");
  });
});

describe("a file", () => {
  const file = Buffer.from(packPlanFile(parts));
  const header = file.subarray(0, 15);

  test("is told from others by its start", () => {
    expect([file, Buffer.from('{"version":4}'), Buffer.alloc(0)].map(isPlanFile)).toEqual([true, false, false]);
  });

  test.each([
    ["that is empty", Buffer.alloc(0), "is empty"],
    ["of state", Buffer.from('{"version":4}'), "not a plan that Furrow saved"],
    ["that Terraform saved", Buffer.from("PK\x03\x04\x14\x00"), "Terraform's"],
    ["cut in its header", file.subarray(0, 14), "cut short"],
    ["cut in its content", file.subarray(0, -10), "cut short"],
    ["with a byte changed", flipped(file, 200), "damaged"],
    ["with a part longer than itself", Buffer.concat([header, gzipSync(Buffer.from([0, 0, 1, 0, 1]))]), "damaged"],
    ["from a later format", flipped(file, 14), "format 17"],
    [
      "given Windows line breaks",
      Buffer.from(file.toString("latin1").replaceAll("\n", "\r\n"), "latin1"),
      "took it for text",
    ],
    ["saved again as UTF-8", Buffer.from(file.toString("latin1")), "took it for text"],
    ["saved again as UTF-16", Buffer.from(`\ufeff${file.toString("latin1")}`, "utf16le"), "took it for text"],
  ])("%s is refused", (_, bytes, message) => {
    expect(refusal(() => unpackPlanFile(bytes))).toContain(message);
  });

  test("that unpacks to more than its reader allows is refused", () => {
    expect(refusal(() => unpackPlanFile(file, 100))).toContain("too large");
  });
});
