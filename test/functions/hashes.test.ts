import { constants, generateKeyPairSync, publicEncrypt } from "node:crypto";
import { describe, test } from "vitest";
import { stringValue } from "../../src/values/index.js";
import { check } from "../support/expressions.js";

// The answers in these tables, and which calls fail, are Terraform 1.11.4's.

describe("digests", () => {
  test.each([
    ['md5("é")', '"66ddcd97cfdeabb2f6fb8a999b4bc76f"'],
    ['sha1("é")', '"bf15be717ac1b080b4f1c456692825891ff5073d"'],
    ['sha256("é")', '"4a99557e4033c3539de2eb65472017cad5f9557f7a0625a09f1c3f6e2ba69c4c"'],
    ['base64sha256("é")', '"SplVfkAzw1Od4utlRyAXytX5VX96BiWgnxw/biumnEw="'],
    ['base64sha512("é")', '"nirShjPyRFG9TzwcsgWGohpEw67tvcAbnMj6cpF+p71onIK4vx/vibkRz4zEb6LBzMEAh7IJT9TTNQ7NiFJqLA=="'],
    ['substr(sha512("é"), 96, -1)', '"ccc10087b2094fd4d3350ecd88526a2c"'],
    ['sha1("e\\u0301")', '"bf15be717ac1b080b4f1c456692825891ff5073d"'],
    ["md5(sensitive(1))", 'sensitive("c4ca4238a0b923820dcc509a6f75849b")'],
    ["sha256(unknown.string)", "unknown(string, not null)"],
  ])("%j", (text, expected) => check(text, expected));
});

describe("uuidv5", () => {
  test.each([
    ['uuidv5("dns", "é")', '"ebfe0af8-3997-5ade-b634-ba92cf69f557"'],
    ['uuidv5("url", "é")', '"10e1d6de-dc68-53f0-883a-30ec870dd739"'],
    ['uuidv5("oid", "é")', '"4c9d8941-1dcb-56d3-9fe5-b5aef28ef637"'],
    ['uuidv5("x500", "é")', '"d13e05fb-cfd5-575b-8154-f5979b02b254"'],
    ['uuidv5("URN:uuid:0f1e2d3c-4b5a-6978-8796-a5b4c3d2e1f0", "é")', '"01ef44e9-49cd-5644-ab4e-b6975bd64969"'],
    ['uuidv5("(0F1E2D3C-4B5A-6978-8796-A5B4C3D2E1F0)", "é")', '"01ef44e9-49cd-5644-ab4e-b6975bd64969"'],
    ['uuidv5("0f1e2d3c4b5a69788796a5b4c3d2e1f0", "é")', '"01ef44e9-49cd-5644-ab4e-b6975bd64969"'],
    ['uuidv5("DNS", "a")', /or a UUID/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("rsadecrypt", () => {
  const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 1024 });
  const pem = (type, options) => privateKey.export({ type, format: "pem", ...options });
  const encrypted = (bytes, padding = constants.RSA_PKCS1_PADDING) =>
    publicEncrypt({ key: publicKey, padding }, Buffer.from(bytes)).toString("base64");
  const locked = { cipher: "aes-128-cbc", passphrase: "phrase" };
  const decrypt = (ciphertext, key, expected) =>
    check("rsadecrypt(ciphertext, key)", expected, {
      names: { ciphertext: stringValue(ciphertext), key: stringValue(key) },
    });

  function openSsh(cipher) {
    const count = (number) => Buffer.from(number.toString(16).padStart(8, "0"), "hex");
    const field = (bytes) => Buffer.concat([count(bytes.length), Buffer.from(bytes)]);
    const jwk = privateKey.export({ format: "jwk" });
    const numbers = ["n", "e", "d", "qi", "p", "q"].map((name) => field([0, ...Buffer.from(jwk[name], "base64url")]));
    const secret = Buffer.concat([count(7), count(7), field("ssh-rsa"), ...numbers, field("comment")]);
    const parts = [
      Buffer.from("openssh-key-v1\0"),
      field(cipher),
      field("none"),
      field(""),
      count(1),
      field(""),
      field(secret),
    ];
    const boundary = (word) => `-----${word} OPENSSH PRIVATE KEY-----`;
    return [boundary("BEGIN"), Buffer.concat(parts).toString("base64"), boundary("END")].join("\n");
  }

  test.each([
    ["PKCS #1", pem("pkcs1"), '"café"'],
    ["PKCS #8", pem("pkcs8"), '"café"'],
    ["OpenSSH's form", openSsh("none"), '"café"'],
    ["CRLF, among other text", `note\n${pem("pkcs1")}note`.replaceAll("\n", "\r\n"), '"café"'],
    ["locked PKCS #1", pem("pkcs1", locked), /passphrase/],
    ["locked PKCS #8", pem("pkcs8", locked), /passphrase/],
    ["OpenSSH's form, locked", openSsh("aes256-ctr"), /passphrase/],
    ["its public half", publicKey.export({ type: "spki", format: "pem" }), /not an RSA private key/],
    [
      "another algorithm",
      generateKeyPairSync("ed25519").privateKey.export({ type: "pkcs8", format: "pem" }),
      /not an RSA private key/,
    ],
  ])("with a key in %s", (_, key, expected) => decrypt(encrypted("café"), key, expected));

  test.each([
    ["nothing", encrypted(""), '""'],
    [
      "too little padding",
      encrypted([0, 2, 1, 0, ...Buffer.alloc(124, 97)], constants.RSA_NO_PADDING),
      /not encrypted for this key/,
    ],
    ["too many bytes", Buffer.alloc(200, 1).toString("base64"), /not encrypted for this key/],
    ["bytes that are no text", encrypted([0xff]), /not text in UTF-8/],
  ])("of %s", (_, ciphertext, expected) => decrypt(ciphertext, pem("pkcs1"), expected));
});
