import { devNull } from "node:os";
import { join, resolve } from "node:path";
import type { Environment } from "../../providers/index.js";
import type { ServiceOptions } from "../remote/service.js";
import { invalidSetting, type Settings } from "../settings/settings.js";

const PATH_VARIABLES = [
  "AWS_CONFIG_FILE",
  "AWS_SHARED_CREDENTIALS_FILE",
  "AWS_WEB_IDENTITY_TOKEN_FILE",
  "AWS_CA_BUNDLE",
];

/**
 * The caller's variables, with the backend's settings laid over them. Said this way, a setting also reaches the clients
 * that the SDK makes for itself, such as for a profile's role.
 */
export function awsEnvironment({ settings, environment, rootDirectory }: ServiceOptions): Environment {
  const endpoint = (service: string, olderName: string): string | undefined => {
    const upper = service.toUpperCase();
    const text =
      settings.within("endpoints").text(service) ??
      settings.text(olderName, `AWS_ENDPOINT_URL_${upper}`, `AWS_${upper}_ENDPOINT`);
    return text && (text.includes("://") ? text : `https://${text}`);
  };
  const overlay = {
    AWS_REGION: settings.required("region", "AWS_REGION", "AWS_DEFAULT_REGION"),
    AWS_PROFILE: settings.text("profile"),
    AWS_CONFIG_FILE: onlyFile(settings, "shared_config_files"),
    AWS_SHARED_CREDENTIALS_FILE:
      onlyFile(settings, "shared_credentials_files") ?? settings.text("shared_credentials_file"),
    AWS_CA_BUNDLE: settings.text("custom_ca_bundle"),
    AWS_ENDPOINT_URL_S3: endpoint("s3", "endpoint"),
    AWS_ENDPOINT_URL_DYNAMODB: endpoint("dynamodb", "dynamodb_endpoint"),
    AWS_ENDPOINT_URL_STS: endpoint("sts", "sts_endpoint"),
    AWS_ENDPOINT_URL_SSO: endpoint("sso", "sso_endpoint"),
    AWS_EC2_METADATA_DISABLED: settings.flag("skip_metadata_api_check") ? "true" : undefined,
    AWS_EC2_METADATA_SERVICE_ENDPOINT: settings.text("ec2_metadata_service_endpoint"),
    AWS_EC2_METADATA_SERVICE_ENDPOINT_MODE: settings.text("ec2_metadata_service_endpoint_mode"),
    AWS_USE_DUALSTACK_ENDPOINT: settings.text("use_dualstack_endpoint"),
    AWS_USE_FIPS_ENDPOINT: settings.text("use_fips_endpoint"),
    AWS_RETRY_MODE: settings.text("retry_mode"),
    // It would be a line of prose in the daemon's log.
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true",
    HTTP_PROXY: settings.text("http_proxy"),
    HTTPS_PROXY: settings.text("https_proxy", "HTTPS_PROXY", "https_proxy") ?? settings.text("http_proxy"),
    NO_PROXY: settings.text("no_proxy"),
  };
  // Without a home, the SDK would use the daemon's.
  const home = environment.HOME || devNull;
  const variables: Record<string, string | undefined> = { ...environment, HOME: home };
  for (const [name, value] of Object.entries(overlay)) if (value !== undefined) variables[name] = value;
  for (const name of PATH_VARIABLES) {
    const path = variables[name];
    if (path) variables[name] = callersPath(path, home, rootDirectory);
  }
  return Object.fromEntries(Object.entries(variables).flatMap(([name, value]) => (value ? [[name, value]] : [])));
}

export function callersPath(path: string, home: string, rootDirectory: string): string {
  return path.startsWith("~/") ? join(home, path.slice(2)) : resolve(rootDirectory, path);
}

function onlyFile(settings: Settings, name: string): string | undefined {
  const [file, ...others] = settings.list(name);
  if (others.length > 0) throw invalidSetting(name, "names several files, and only one is supported");
  return file;
}
