import { error } from "../../diagnostics/index.js";
import { Refusal } from "./refusal.js";

const DEFAULT_PAGE_SIZE = 100;
const MAX_PAGE_SIZE = 1000;
const MAX_TOKEN_LENGTH = 1000;

/** Where a listing goes on. Each uses the parts that it needs. */
export interface Cursor {
  readonly version?: number | undefined;
  readonly after?: string | undefined;
}

export function pageLimit(pageSize: number): number {
  return Math.min(pageSize || DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE);
}

/** `listing` names what is listed, so that a token is good for nothing else. */
export function pageToken(listing: string, { version, after }: Cursor): string {
  return Buffer.from(`${listing}\n${version ?? ""}\n${after ?? ""}`).toString("base64url");
}

export function cursorOf(listing: string, token: string): Cursor {
  if (token === "") return {};
  const [, given, version, after] = /^(.*?)\n(\d{0,10})\n(.*)$/s.exec(Buffer.from(token, "base64url").toString()) ?? [];
  if (given === listing && token.length <= MAX_TOKEN_LENGTH) {
    return { version: version ? Number(version) : undefined, after: after || undefined };
  }
  throw new Refusal([error("Invalid page token", "It is not from this listing. Begin again without one.")]);
}
