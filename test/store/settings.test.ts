import { join } from "node:path";
import { expect, test } from "vitest";
import { newKey, openStoreAt, readKeyFile } from "../../src/store/index.js";
import { scratchDirectory } from "../support/scratch-directory.js";

test.each([
  ["mysql://u:hunter2@127.0.0.1/db", /must begin with postgres:/],
  ["host=127.0.0.1 password=hunter2", /must begin with postgres:/],
  ["postgres://127.0.0.1:1/hunter2@127.0.0.1/db", /malformed/],
  ["postgres://u:a@127.0.0.1/hunter2@127.0.0.1/db", /malformed/],
  ["postgres://u:hunter2#@127.0.0.1/db", /malformed/],
  ["postgres://u:hunter2%@127.0.0.1/db", /malformed/],
  ["postgres://u:hunter2@127.0.0.1:1,127.0.0.1:2/db", /malformed/],
  ["postgres://127.0.0.1/db?password=hunter2", /names no user/],
  ["postgres://u@127.0.0.1/db?password=a&hunter2", /a parameter that is not one of/],
  ["postgres://u@127.0.0.1/db?port=hunter2", /invalid port/],
  ["postgres://u@127.0.0.1/db?sslmode=hunter2", /sslmode that is not one of/],
  ["postgres://u:hunter2@127.0.0.1/db?sslmode=verify-ca", /needs sslrootcert/],
  ["postgres://u:hunter2@127.0.0.1/db?sslrootcert=missing.pem", /sslrootcert that cannot be read/],
])("%s is refused without its password", async (url, reason) => {
  const { message } = await openStoreAt({ url, leaseMs: 1000, patienceMs: 1000 }).catch((thrown) => thrown);
  expect(message).toMatch(reason);
  expect(message).not.toContain("hunter2");
});

const idsIn = (content) => [...readKeyFile(join(scratchDirectory({ keys: content }), "keys")).byId.keys()];

test("a key file is read however it was saved", () => {
  const [first, second] = [newKey(), newKey()];
  const hex = Buffer.from(second.line.split(" ")[0], "base64").toString("hex");
  const text = `\ufeff# Keys\r\n\r\n  ${first.line.trim()}\r\n${hex.toUpperCase()}`;
  for (const encoding of ["utf8", "utf16le"]) expect(idsIn(Buffer.from(text, encoding))).toEqual([first.id, second.id]);
});

test("a key file with a mistake is refused without being quoted", () => {
  expect(() => idsIn("# none\n")).toThrow(/holds no key/);
  expect(() => idsIn(`${newKey().line}hunter2\n`)).toThrow(
    /line 2: This is no key, which is 32 bytes in base64 or hex\.$/,
  );
  expect(() => idsIn(newKey().line.slice(1))).toThrow(/line 1/);
});
