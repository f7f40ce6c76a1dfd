import { hash } from "node:crypto";
import { FunctionError, type ValueFunction } from "../hcl/index.js";
import { STRING, stringValue } from "../values/index.js";
import { readRsaKey } from "./crypto/private-key.js";
import { decryptPkcs1 } from "./crypto/rsa.js";
import { nameBasedUuid } from "./crypto/uuid.js";
import { define, param, textFunction } from "./define.js";
import { readBase64, readUtf8 } from "./formats/bytes.js";

export const md5: ValueFunction = textFunction((text) => hash("md5", text, "hex"));
export const sha1: ValueFunction = textFunction((text) => hash("sha1", text, "hex"));
export const sha256: ValueFunction = textFunction((text) => hash("sha256", text, "hex"));
export const sha512: ValueFunction = textFunction((text) => hash("sha512", text, "hex"));
export const base64sha256: ValueFunction = textFunction((text) => hash("sha256", text, "base64"));
export const base64sha512: ValueFunction = textFunction((text) => hash("sha512", text, "base64"));

export const uuidv5: ValueFunction = define({
  parameters: [param.string("namespace"), param.string("name")],
  returns: STRING,
  call(namespace, name) {
    const uuid = nameBasedUuid(namespace, name);
    if (uuid) return stringValue(uuid);
    throw new FunctionError('It must be "dns", "url", "oid", "x500" or a UUID.', 0);
  },
});

/** No error quotes either argument, marked or not. */
export const rsadecrypt: ValueFunction = define({
  parameters: [param.string("ciphertext"), param.string("privatekey")],
  returns: STRING,
  call(ciphertext, key) {
    const plain = decryptPkcs1(readBase64(ciphertext), readRsaKey(key));
    if (!plain) throw new FunctionError("It was not encrypted for this key with PKCS #1 v1.5 padding.", 0);
    return stringValue(
      readUtf8(plain, "The decrypted bytes are not text in UTF-8, and a string can hold nothing else."),
    );
  },
});
