import { constants, type KeyObject, privateDecrypt } from "node:crypto";

const MIN_PADDING = 8;

/**
 * Decrypts RSAES-PKCS1-v1_5. Node refuses that padding, since the time that it takes tells a stranger who chooses the
 * ciphertext about the key. Here the configuration supplies both, so it is removed by hand.
 */
export function decryptPkcs1(ciphertext: Uint8Array, key: KeyObject): Buffer | undefined {
  let block: Buffer;
  try {
    block = privateDecrypt({ key, padding: constants.RSA_NO_PADDING }, ciphertext);
  } catch {
    return undefined;
  }
  const paddingEnd = block.indexOf(0, 2);
  return block[0] === 0 && block[1] === 2 && paddingEnd >= 2 + MIN_PADDING ? block.subarray(paddingEnd + 1) : undefined;
}
