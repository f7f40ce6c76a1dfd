import { readFileSync } from "node:fs";
import {
  AssumeRoleCommand,
  type AssumeRoleRequest,
  AssumeRoleWithWebIdentityCommand,
  GetCallerIdentityCommand,
  type Credentials as IssuedCredentials,
  STSClient,
} from "@aws-sdk/client-sts";
import type { ServiceOptions } from "../remote/service.js";
import { invalidSetting, type Settings } from "../settings/settings.js";
import { callersPath } from "./environment.js";
import type { AwsSession, ClientConfig, Credentials } from "./session.js";

const RENEW_MS = 5 * 60_000;

/** The configuration with the roles that the settings name, in an account that they allow. */
export async function withRoles(
  own: ClientConfig,
  { environment, secrets }: AwsSession,
  { settings, rootDirectory }: ServiceOptions,
): Promise<ClientConfig> {
  let config = own;
  const sts = (): STSClient =>
    new STSClient({ ...config, region: settings.text("sts_region") ?? environment.AWS_REGION });

  if (settings.has("assume_role_with_web_identity")) {
    const [client, role] = [sts(), settings.within("assume_role_with_web_identity")];
    const request = roleRequest(role, "AWS_ROLE_ARN");
    const credentials = renewing(secrets, () => {
      const file = (): string => role.required("web_identity_token_file", "AWS_WEB_IDENTITY_TOKEN_FILE");
      const token =
        role.text("web_identity_token") ??
        readFileSync(callersPath(file(), environment.HOME ?? "", rootDirectory), "utf8").trim();
      secrets.push(token);
      return client.send(new AssumeRoleWithWebIdentityCommand({ ...request, WebIdentityToken: token }));
    });
    config = { ...config, credentials };
  }
  if (settings.has("assume_role")) {
    const [client, role] = [sts(), settings.within("assume_role")];
    const tags = role.within("tags");
    const request = {
      ...roleRequest(role),
      ExternalId: role.text("external_id"),
      SourceIdentity: role.text("source_identity"),
      Tags: unlessEmpty(tags.names.map((Key) => ({ Key, Value: tags.text(Key) ?? "" }))),
      TransitiveTagKeys: unlessEmpty(role.list("transitive_tag_keys")),
    };
    secrets.push(request.ExternalId);
    config = { ...config, credentials: renewing(secrets, () => client.send(new AssumeRoleCommand(request))) };
  }

  const [allowed, forbidden] = [settings.list("allowed_account_ids"), settings.list("forbidden_account_ids")];
  if (allowed.length + forbidden.length > 0) {
    const { Account = "" } = await sts().send(new GetCallerIdentityCommand());
    const refused = `rules out ${Account}, which is the account of these credentials`;
    if (forbidden.includes(Account)) throw invalidSetting("forbidden_account_ids", refused);
    if (allowed.length > 0 && !allowed.includes(Account)) throw invalidSetting("allowed_account_ids", refused);
  }
  return config;
}

function roleRequest(role: Settings, ...arnVariables: string[]): AssumeRoleRequest {
  return {
    RoleArn: role.required("role_arn", ...arnVariables),
    RoleSessionName: role.text("session_name", "AWS_ROLE_SESSION_NAME") ?? `furrow-${Date.now()}`,
    DurationSeconds: secondsOf(role.text("duration")),
    Policy: role.text("policy"),
    PolicyArns: unlessEmpty(role.list("policy_arns").map((arn) => ({ arn }))),
  };
}

/** An apply can outlast a role's credentials. */
function renewing(
  secrets: (string | undefined)[],
  issue: () => Promise<{ readonly Credentials?: IssuedCredentials | undefined }>,
): () => Promise<Credentials> {
  let current: Credentials | undefined;
  return async () => {
    if (current?.expiration && current.expiration.getTime() - Date.now() > RENEW_MS) return current;
    const { AccessKeyId, SecretAccessKey, SessionToken, Expiration } = (await issue()).Credentials ?? {};
    if (!AccessKeyId || !SecretAccessKey) throw new Error("STS gave no credentials for the role");
    secrets.push(AccessKeyId, SecretAccessKey, SessionToken);
    current = {
      accessKeyId: AccessKeyId,
      secretAccessKey: SecretAccessKey,
      sessionToken: SessionToken,
      expiration: Expiration,
    };
    return current;
  };
}

function secondsOf(duration: string | undefined): number | undefined {
  if (duration === undefined) return undefined;
  const match = /^(?:(\d+(?:\.\d+)?)h)?(?:(\d+(?:\.\d+)?)m)?(?:(\d+)s)?$/.exec(duration);
  if (!match) throw invalidSetting("duration", "must be a duration such as 1h30m");
  const [, hours = 0, minutes = 0, seconds = 0] = match;
  return Math.round(Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

function unlessEmpty<T>(list: T[]): T[] | undefined {
  return list.length > 0 ? list : undefined;
}
