/**
 * The id of the key that made a detached OpenPGP signature, or undefined if none of these did. The key must have been
 * valid when it signed: releases outlive their keys.
 */
export async function signingKeyOf(
  content: Uint8Array,
  binarySignature: Uint8Array,
  armoredKeys: readonly string[],
): Promise<string | undefined> {
  const { createMessage, readKeys, readSignature, verify } = await import("openpgp");
  // Terraform accepts these, so published providers have them.
  const config = {
    allowInsecureVerificationWithReformattedKeys: true,
    allowMissingKeyFlags: true,
    minRSABits: 1024,
    rejectPublicKeyAlgorithms: new Set<never>(),
  };
  for (const armored of armoredKeys) {
    try {
      const verificationKeys = await readKeys({ armoredKeys: armored, config });
      const { signatures } = await verify({
        message: await createMessage({ binary: content }),
        signature: await readSignature({ binarySignature, config }),
        verificationKeys,
        format: "binary",
        // Neither this machine's clock nor the signature's age matters.
        date: null,
        config,
      });
      const keyId = await Promise.any(signatures.map(({ verified, keyID }) => verified.then(() => keyID)));
      const key = verificationKeys.find((each) => each.getKeys(keyId).length > 0);
      if (key) return key.getKeyID().toHex().toUpperCase();
    } catch {
      // The next key may be the one.
    }
  }
  return undefined;
}
