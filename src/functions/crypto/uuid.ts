import { hash } from "node:crypto";

const NAMESPACES: ReadonlyMap<string, string> = new Map([
  ["dns", "6ba7b810-9dad-11d1-80b4-00c04fd430c8"],
  ["url", "6ba7b811-9dad-11d1-80b4-00c04fd430c8"],
  ["oid", "6ba7b812-9dad-11d1-80b4-00c04fd430c8"],
  ["x500", "6ba7b814-9dad-11d1-80b4-00c04fd430c8"],
]);

const DASHED = String.raw`([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})`;
/** Terraform takes any two bytes for the braces. */
const UUID = new RegExp(String.raw`^(?:(?:urn:uuid:)?${DASHED}|[\0-\x7f]${DASHED}[\0-\x7f]|([\da-f]{32}))$`, "i");

/** Version 5 of RFC 4122. Undefined if the namespace is neither a UUID nor the name of a standard one. */
export function nameBasedUuid(namespace: string, name: string): string | undefined {
  const digits = UUID.exec(NAMESPACES.get(namespace) ?? namespace)?.findLast(Boolean);
  if (!digits) return undefined;
  const input = Buffer.concat([Buffer.from(digits.replaceAll("-", ""), "hex"), Buffer.from(name)]);
  const bytes = hash("sha1", input, "buffer").subarray(0, 16);
  bytes[6] = (bytes.readUInt8(6) & 0x0f) | 0x50;
  bytes[8] = (bytes.readUInt8(8) & 0x3f) | 0x80;
  return formatUuid(bytes);
}

export function formatUuid(bytes: Buffer): string {
  return bytes.toString("hex").replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}
