import { parseKnownFiles } from "@smithy/core/config";
import type { AwsSession, ClientConfig } from "./session.js";

const CREDENTIAL_KEY = /^(aws_access_key_id|role_arn|credential_process|sso_|login_session)/;

/**
 * Those of the caller's profile, if it is meant to give any. Where that fails, the SDK's chain would go on to the
 * machine's own role, and so perhaps to another account.
 */
export async function profileCredentials({ environment, config }: AwsSession): Promise<ClientConfig["credentials"]> {
  // Else the SDK would go on using the files as it first read them, which may be hours ago.
  const profiles = await parseKnownFiles({ ignoreCache: true });
  const { AWS_PROFILE: name, AWS_REGION: region } = environment;
  const profile = profiles[name ?? "default"];
  const isMeant = profile ? Object.keys(profile).some((key) => CREDENTIAL_KEY.test(key)) : name !== undefined;
  if (config.credentials || !isMeant) return config.credentials;
  const { fromIni } = await import("@aws-sdk/credential-provider-ini");
  return fromIni({ clientConfig: { region, requestHandler: config.requestHandler } });
}
