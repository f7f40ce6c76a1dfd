import { type Diagnostics, error } from "../../diagnostics/index.js";
import { placeOf } from "../blocks/decoding.js";
import type { ConfigFile } from "../blocks/file.js";
import type { Backend } from "../module.js";
import { parseVersionConstraints, satisfies, withOpenMajor } from "../versions/constraints.js";
import { LANGUAGE_VERSION, parseVersion } from "../versions/version.js";

const LANGUAGE = parseVersion(LANGUAGE_VERSION);

/** The summary of the error that an unmet `required_version` gives. */
export const WRONG_LANGUAGE_VERSION = "Module needs another language version";

/** Every constraint must hold, unless an override file has its own, which replace all before them. */
export function checkRequiredVersion(files: readonly ConfigFile[], diagnostics: Diagnostics): void {
  const overriding = files.findLast((file) => file.override && file.requiredVersions.length > 0);
  for (const { constraint, range } of (overriding ? [overriding] : files).flatMap((file) => file.requiredVersions)) {
    const constraints = withOpenMajor(parseVersionConstraints(constraint) ?? []);
    if (constraints.some(({ version }) => version.prerelease !== "")) {
      const detail = "required_version cannot name a prerelease. Remove the part after the dash.";
      diagnostics.push(error("Malformed version constraint", detail, range));
    } else if (LANGUAGE && !satisfies(LANGUAGE, constraints)) {
      const detail =
        `This module asks for Terraform "${constraint}", and Furrow implements the language of ${LANGUAGE_VERSION}. ` +
        "Widen the constraint if the module does not depend on that.";
      diagnostics.push(error(WRONG_LANGUAGE_VERSION, detail, range));
    }
  }
}

export function chooseBackend(files: readonly ConfigFile[], diagnostics: Diagnostics): Backend | undefined {
  const ordinary = files.filter((file) => !file.override).flatMap((file) => file.backends);
  const layers = [ordinary, ...files.filter((file) => file.override).map((file) => file.backends)];
  let chosen: Backend | undefined;
  for (const layer of layers) {
    const [first, ...others] = [...layer.filter(isCloud), ...layer.filter((backend) => !isCloud(backend))];
    if (!first) continue;
    chosen = first;
    for (const { range } of others) {
      const detail = `The state can live in only one place, and that is already chosen ${placeOf(first.range)}.`;
      diagnostics.push(error("More than one backend", detail, range));
    }
  }
  return chosen;
}

function isCloud({ type }: Backend): boolean {
  return type === "cloud";
}
