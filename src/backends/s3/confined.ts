import { OutOfBounds } from "../../confinement/index.js";
import type { Environment } from "../../providers/index.js";
import type { ServiceOptions } from "../remote/service.js";
import { callersPath } from "./environment.js";

/**
 * The settings that only the operator may give, each with the variable that does so. A profile can name a program to
 * run, so even one in the upload will not do, and the SDK asks the metadata service by a way of its own.
 */
const OPERATORS_SETTINGS = {
  shared_config_files: "AWS_CONFIG_FILE",
  shared_credentials_file: "AWS_SHARED_CREDENTIALS_FILE",
  shared_credentials_files: "AWS_SHARED_CREDENTIALS_FILE",
  ec2_metadata_service_endpoint: "AWS_EC2_METADATA_SERVICE_ENDPOINT",
  ec2_metadata_service_endpoint_mode: "AWS_EC2_METADATA_SERVICE_ENDPOINT_MODE",
  http_proxy: "HTTP_PROXY",
  https_proxy: "HTTPS_PROXY",
  no_proxy: "NO_PROXY",
};

/** Refuses the settings that would take a confined caller out of bounds. `environment` is what the SDK will see. */
export function confine({ settings, boundary, rootDirectory }: ServiceOptions, environment: Environment): void {
  if (!boundary) return;
  for (const [name, variable] of Object.entries(OPERATORS_SETTINGS)) {
    if (!settings.text(name) && settings.list(name).length === 0) continue;
    throw new OutOfBounds(
      `Remote callers may not set the backend's "${name}". The daemon's "pass-env" setting can pass ${variable} instead.`,
    );
  }
  const files = {
    custom_ca_bundle: settings.text("custom_ca_bundle"),
    web_identity_token_file: settings.within("assume_role_with_web_identity").text("web_identity_token_file"),
  };
  for (const [name, path] of Object.entries(files)) {
    if (path) boundary.requirePath(callersPath(path, environment.HOME ?? "", rootDirectory), `The backend's "${name}"`);
  }
  // The clients that the SDK makes for itself, to get credentials, do not all send their requests our way.
  for (const [name, text] of Object.entries(environment)) {
    const url = name.startsWith("AWS_ENDPOINT_URL") && URL.parse(text);
    if (url) boundary.requireHost(url);
  }
}
