import { matchesAny } from "./patterns.js";

// Kinds of environment variable, by name.

/** Values, plain credentials and regions. None names a file or a program, and the hosts among them are checked. */
const USUAL = names(`
  TF_VAR_* TF_WORKSPACE TF_TOKEN_* TF_HTTP_* TF_IN_AUTOMATION FURROW_DEFAULT_REGISTRY
  TF_REGISTRY_CLIENT_TIMEOUT TF_REGISTRY_DISCOVERY_RETRY
  AWS_ACCESS_KEY_ID AWS_SECRET_ACCESS_KEY AWS_SESSION_TOKEN AWS_REGION AWS_DEFAULT_REGION AWS_SSE_CUSTOMER_KEY
  ARM_CLIENT_ID ARM_CLIENT_SECRET ARM_TENANT_ID ARM_SUBSCRIPTION_ID ARM_ENVIRONMENT ARM_USE_OIDC ARM_OIDC_TOKEN
  GOOGLE_OAUTH_ACCESS_TOKEN GOOGLE_PROJECT GOOGLE_REGION GOOGLE_ZONE
  PG_CONN_STR PG_SCHEMA_NAME PG_SKIP_*_CREATION PGHOST PGPORT PGDATABASE PGUSER PGPASSWORD PGSSLMODE
`);

/** Those that name a file which the daemon itself reads, or has git read. */
const PATHS = names(`
  NETRC SSL_CERT_FILE SSL_CERT_DIR NODE_EXTRA_CA_CERTS GIT_CONFIG_GLOBAL GIT_SSL_CAINFO
  AWS_CONFIG_FILE AWS_SHARED_CREDENTIALS_FILE AWS_WEB_IDENTITY_TOKEN_FILE AWS_CA_BUNDLE
  PGPASSFILE PGSSLCERT PGSSLKEY PGSSLROOTCERT
`);

/** The daemon sets these itself, or does without, for every confined caller. */
const FIXED = names(`
  PATH HOME TMPDIR XDG_* FURROW_HOME FURROW_SERVE_* PLUGIN_*
  TF_DATA_DIR TF_CLI_CONFIG_FILE TERRAFORM_CONFIG TF_PLUGIN_CACHE_DIR TF_REATTACH_PROVIDERS
`);

/** They load code into a process, reroute its connections, or lend it the machine's identity. */
const POWERFUL = names(`
  LD_* DYLD_* GCONV_PATH NODE_* BASH_ENV ENV GIT_* SSH_* TF_LOG_PATH* TF_ACC_LOG_PATH
  HTTP_PROXY HTTPS_PROXY ALL_PROXY NO_PROXY http_proxy https_proxy all_proxy no_proxy
  AWS_CONTAINER_* AWS_EC2_METADATA_* AWS_LOGIN_CACHE_DIRECTORY
`);

/** A configuration can read these. */
const READABLE = names("TF_VAR_* TF_WORKSPACE");

/** Whether any caller may set it. */
export function isUsual(name: string): boolean {
  return matchesAny(USUAL, name);
}

/** Whether no confined caller may set it, whatever the operator allows. */
export function isReserved(name: string): boolean {
  return [FIXED, PATHS, POWERFUL].some((group) => matchesAny(group, name));
}

/** Whether the operator can give confined runs the daemon's value. */
export function isPassable(name: string): boolean {
  return !matchesAny(FIXED, name) && !matchesAny(READABLE, name);
}

export function isPathVariable(name: string): boolean {
  return matchesAny(PATHS, name);
}

function names(text: string): readonly string[] {
  return text.trim().split(/\s+/);
}
