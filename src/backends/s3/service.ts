import { asking } from "../remote/failure.js";
import type { ServiceOptions, StateService } from "../remote/service.js";
import { invalidSetting } from "../settings/settings.js";
import { DEFAULT_WORKSPACE } from "../workspace.js";
import { Bucket } from "./bucket.js";
import { profileCredentials } from "./profile.js";
import { AwsSession, isNamed } from "./session.js";
import { type S3Parts, S3State } from "./state.js";

const USUAL_PREFIX = "env:";

/** The `s3` backend. The default workspace is at `key`, and each other at `PREFIX/NAME/key`. */
export async function openS3(options: ServiceOptions): Promise<StateService> {
  const { settings } = options;
  const location = `s3://${settings.required("bucket")}`;
  const key = settings.required("key");
  const prefix = settings.has("workspace_key_prefix") ? (settings.text("workspace_key_prefix") ?? "") : USUAL_PREFIX;
  for (const [name, path] of Object.entries({ key, workspace_key_prefix: prefix })) {
    if (path !== "" && path.split("/").some((part) => /^\.{0,2}$/.test(part))) {
      throw invalidSetting(name, 'cannot begin or end with "/", or have a part that is empty, "." or ".."');
    }
  }
  const session = new AwsSession(options);
  const parts = await asking(session, "Cannot use the backend", location, () =>
    session.run(() => connect(session, options)),
  );
  const [before, after] = [prefix && `${prefix}/`, `/${key}`];

  const workspaces = async (): Promise<string[]> => {
    const names: string[] = [];
    try {
      for await (const found of parts.bucket.keys(before)) {
        const name = found.endsWith(after) ? found.slice(before.length, -after.length) : "";
        if (name !== "" && !name.includes("/")) names.push(name);
      }
    } catch (thrown) {
      // Those who use no workspaces are often allowed only their own key.
      if (prefix !== USUAL_PREFIX || !isNamed(thrown, "AccessDenied")) throw thrown;
    }
    return names;
  };
  return {
    secrets: session.secrets,
    workspaces: () => session.run(workspaces),
    state: (name) => new S3State(parts, name === DEFAULT_WORKSPACE ? key : before + name + after),
  };
}

async function connect(session: AwsSession, options: ServiceOptions): Promise<S3Parts> {
  const { settings } = options;
  const own = { ...session.config, credentials: await profileCredentials(session) };
  const needsSts = settings.names.some((name) => /^assume_role|_account_ids$/.test(name));
  const config = needsSts ? await (await import("./roles.js")).withRoles(own, session, options) : own;
  const bucket = new Bucket(config, settings, session.secrets);
  const { credentials, serviceConfiguredEndpoint } = bucket.client.config;
  const tableName = settings.text("dynamodb_table");
  const table = tableName
    ? new (await import("./table.js")).LockTable({ ...config, credentials }, tableName)
    : undefined;
  const service = (await serviceConfiguredEndpoint?.()) ?? session.environment.AWS_REGION ?? "";
  return { session, bucket, table, usesLockFile: settings.flag("use_lockfile"), service };
}
