import { error, type Range } from "../../diagnostics/index.js";
import {
  BOOL,
  mapType,
  NUMBER,
  type ObjectType,
  objectType,
  STRING,
  setType,
  type Type,
  type Value,
} from "../../values/index.js";
import { StateError } from "../holder.js";

// These are exactly the settings of the language level's Terraform, since the hash in a backend record covers them all.

export type BackendType = keyof typeof SCHEMAS;

/** A backend's type, and those of its settings that are set. */
export interface BackendConfig {
  readonly type: BackendType;
  readonly values: ReadonlyMap<string, Value>;
}

export const DEFAULT_BACKEND: BackendConfig = { type: "local", values: new Map() };

/** Matches the names of the settings that may hold a credential. */
export const SECRET_SETTING = /password|conn_str|address|_key|token|_proxy|external_id/;

const STRINGS = setType(STRING);

const ROLE = { duration: STRING, policy: STRING, policy_arns: STRINGS, role_arn: STRING, session_name: STRING };

export const SCHEMAS = {
  local: settings(all(STRING, "path workspace_dir")),
  http: settings({
    ...all(STRING, "address update_method lock_address lock_method unlock_address unlock_method username password"),
    ...all(STRING, "client_ca_certificate_pem client_certificate_pem client_private_key_pem"),
    ...all(NUMBER, "retry_max retry_wait_min retry_wait_max"),
    skip_cert_verification: BOOL,
  }),
  pg: settings({
    ...all(STRING, "conn_str schema_name"),
    ...all(BOOL, "skip_schema_creation skip_table_creation skip_index_creation"),
  }),
  s3: settings({
    ...all(STRING, "bucket key region workspace_key_prefix dynamodb_table acl kms_key_id sse_customer_key"),
    ...all(STRING, "access_key secret_key token profile shared_credentials_file sts_region retry_mode"),
    ...all(STRING, "endpoint dynamodb_endpoint iam_endpoint sts_endpoint"),
    ...all(STRING, "ec2_metadata_service_endpoint ec2_metadata_service_endpoint_mode"),
    ...all(STRING, "custom_ca_bundle http_proxy https_proxy no_proxy"),
    ...all(BOOL, "encrypt insecure use_lockfile use_path_style force_path_style skip_s3_checksum"),
    ...all(BOOL, "use_dualstack_endpoint use_fips_endpoint skip_metadata_api_check"),
    ...all(BOOL, "skip_credentials_validation skip_region_validation skip_requesting_account_id"),
    ...all(STRINGS, "allowed_account_ids forbidden_account_ids shared_config_files shared_credentials_files"),
    max_retries: NUMBER,
    endpoints: settings(all(STRING, "dynamodb iam s3 sso sts")),
    assume_role: settings({
      ...ROLE,
      ...all(STRING, "external_id source_identity"),
      tags: mapType(STRING),
      transitive_tag_keys: STRINGS,
    }),
    assume_role_with_web_identity: settings({ ...ROLE, ...all(STRING, "web_identity_token web_identity_token_file") }),
  }),
};

/** Throws a `StateError` for a backend that is not supported. `subject` is who names it. */
export function supportedType(type: string, subject: string, range?: Range): BackendType {
  if (type === "local" || type === "s3" || type === "http" || type === "pg") return type;
  const place = type === "cloud" ? 'a "cloud" block' : `the ${JSON.stringify(type)} backend`;
  const detail = `${subject} keeps its state with ${place}. Furrow supports "local", "s3", "http" and "pg".`;
  throw new StateError([error("Unsupported backend", detail, range)]);
}

function settings(attributes: Readonly<Record<string, Type>>): ObjectType {
  return objectType(Object.entries(attributes), new Set(Object.keys(attributes)));
}

function all(type: Type, names: string): Record<string, Type> {
  return Object.fromEntries(names.split(" ").map((name) => [name, type]));
}
