import { readFileSync } from "node:fs";
import type { Environment } from "../../providers/index.js";
import { withEnvironment } from "../remote/lend-environment.js";
import type { ServiceOptions } from "../remote/service.js";
import { createTransport } from "../remote/transport.js";
import { invalidSetting } from "../settings/settings.js";
import { confine } from "./confined.js";
import { awsEnvironment } from "./environment.js";
import { type RequestHandler, requestHandler } from "./request-handler.js";

export interface Credentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string | undefined;
  readonly expiration?: Date | undefined;
}

export interface ClientConfig {
  readonly requestHandler: RequestHandler;
  readonly maxAttempts: number;
  /** Undefined leaves them to the SDK's chain. */
  readonly credentials: Credentials | (() => Promise<Credentials>) | undefined;
}

/** One caller's use of AWS. Clients are made and used only inside `run`. */
export class AwsSession {
  readonly environment: Environment;
  readonly secrets: (string | undefined)[];
  /** Before any role is assumed. */
  readonly config: ClientConfig;

  constructor(options: ServiceOptions) {
    const { settings } = options;
    const environment = awsEnvironment(options);
    confine(options, environment);
    const ca = environment.AWS_CA_BUNDLE && readFileSync(environment.AWS_CA_BUNDLE);
    const credentials = fixedCredentials(options);
    this.environment = environment;
    this.secrets = [credentials?.accessKeyId, credentials?.secretAccessKey, credentials?.sessionToken];
    this.config = {
      requestHandler: requestHandler(
        createTransport({ ...options, environment }, { ca, rejectUnauthorized: !settings.flag("insecure") }),
      ),
      maxAttempts: 1 + (settings.count("max_retries") ?? 5),
      credentials,
    };
  }

  async run<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await withEnvironment(this.environment, work);
    } catch (thrown) {
      throw thrown instanceof Error ? explained(thrown) : thrown;
    }
  }
}

/** In Terraform's order, which is not the SDK's: keys in the variables win over `AWS_PROFILE`, but not over `profile`. */
function fixedCredentials({ settings, environment }: ServiceOptions): Credentials | undefined {
  const [accessKeyId, secretAccessKey] = [settings.text("access_key"), settings.text("secret_key")];
  if (accessKeyId && secretAccessKey) return { accessKeyId, secretAccessKey, sessionToken: settings.text("token") };
  if (accessKeyId || secretAccessKey) throw invalidSetting("access_key", 'and "secret_key" go together');
  const { AWS_ACCESS_KEY_ID: id, AWS_SECRET_ACCESS_KEY: secret, AWS_SESSION_TOKEN: token } = environment;
  if (settings.text("profile") || !id || !secret) return undefined;
  return { accessKeyId: id, secretAccessKey: secret, sessionToken: token || undefined };
}

function explained(thrown: Error): Error {
  // The rest of that message is the command and its output.
  if (thrown.message.startsWith("Command failed")) return new Error("the profile's credential_process failed");
  if (thrown.name === "CredentialsProviderError") return new Error(`found no AWS credentials (${thrown.message})`);
  return "$fault" in thrown ? new Error(`${thrown.name}: ${thrown.message}`) : thrown;
}

export function isNamed(thrown: unknown, ...names: string[]): boolean {
  return thrown instanceof Error && names.includes(thrown.name);
}
