import { list, path, toggle } from "../flags.js";

/** What remote callers may reach beyond their uploads. None of it applies to local ones. */
export const CONFINEMENT_SETTINGS = {
  "allow-provisioners": toggle("Run remote callers' provisioners, and so any command of theirs, as the daemon's user."),
  "allow-provider": list("SOURCE", "A provider that remote callers may use, such as hashicorp/aws or example.com/*/*."),
  "allow-host": list("HOST[:PORT]", "A host for remote callers' downloads and backends, such as *.example.com."),
  "allow-env": list("NAME", "A variable that remote callers may set, such as DATADOG_*."),
  "pass-env": list("NAME", "A variable of the daemon's that remote callers' providers, downloads and backends get."),
  "cli-config": path("FILE", "The CLI configuration, with mirrors and tokens, that remote callers' installs use."),
};
