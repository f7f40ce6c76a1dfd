import { objectKey } from "../../addresses/index.js";
import { harmlessLine, type Paint } from "../../diagnostics/index.js";
import { type DeferralReason, isReplacement, type ResourceChange } from "../../plan/index.js";
import { stringifyJson } from "../../values/index.js";
import { formatValue } from "./format-value.js";

// These lines belong to a plan's layout: tools search for them, so they read exactly as Terraform's do.

/** The comment lines above a planned change. */
export function changeCaption(change: ResourceChange, paint: Paint): string {
  const { action, previousAddress, importing } = change;
  const lead = action === "forget" ? " # " : "  # ";
  const notes = reasonNotes(change);
  let headline = `${paint("bold", lead + nameOf(change))} ${verdict(change, paint)}`;
  if (action === "no-op" && previousAddress) headline = moveHeadline(change, previousAddress.text, paint);
  else if (previousAddress) notes.push(`moved from ${previousAddress.text}`);

  if (importing && (action !== "no-op" || previousAddress)) {
    const source = "id" in importing ? `"${importing.id}"` : formatValue(importing.identity).replace(/\n\s*/g, " ");
    notes.push(`imported from ${source}`);
  }
  if (action === "no-op" && change.generatedConfig !== undefined) notes.push("config will be generated");
  const lines = [headline, ...notes.map((note) => `${lead}(${harmlessLine(note)})`)];
  if (importing && isReplacement(action) && action !== "create-then-forget") {
    lines.push(`${lead}${paint("yellow", "Warning: this will destroy the imported resource")}`);
  }
  return lines.join("\n");
}

/** The comment lines above a change that happened outside. */
export function driftCaption(change: ResourceChange, paint: Paint): string {
  const { action, previousAddress } = change;
  if (action === "no-op" && previousAddress) return moveHeadline(change, previousAddress.text, paint);
  const headline = `${paint("bold", `  # ${nameOf(change)}`)} ${action === "delete" ? "has been deleted" : "has changed"}`;
  return previousAddress ? `${headline}\n  # (moved from ${harmlessLine(previousAddress.text)})` : headline;
}

const DEFERRAL_REASONS: Readonly<Record<DeferralReason, string>> = {
  instance_count_unknown: "its count or for_each is not known yet",
  resource_config_unknown: "its configuration is not known yet",
  provider_config_unknown: "its provider's configuration is not known yet",
  absent_prereq: "something that it needs does not exist yet",
  deferred_prereq: "it depends on something that is deferred",
  unknown: "its provider asked for that",
};

export function deferralCaption(change: ResourceChange, reason: DeferralReason, paint: Paint): string {
  return `${paint("bold", `  # ${nameOf(change)}`)} was deferred\n  # (because ${DEFERRAL_REASONS[reason]})`;
}

function nameOf({ address, deposedKey }: ResourceChange): string {
  return harmlessLine(objectKey(address, deposedKey));
}

function moveHeadline(change: ResourceChange, from: string, paint: Paint): string {
  return `${paint("bold", `  # ${harmlessLine(from)}`)} has moved to ${paint("bold", nameOf(change))}`;
}

function verdict({ action, reason, deposedKey }: ResourceChange, paint: Paint): string {
  const grave = (words: string): string => paint("bold", paint("red", words));
  switch (action) {
    case "no-op":
      return "will be imported";
    case "create":
      return "will be created";
    case "read":
      return "will be read during apply";
    case "update":
      return "will be updated in-place";
    case "delete":
      return `will be ${grave("destroyed")}`;
    case "forget": {
      const fate = deposedKey ? "be removed from Terraform state" : "no longer be managed by Terraform";
      return `will ${fate}, but ${grave("will not be destroyed")}`;
    }
    case "create-then-forget":
      return `must be ${grave("replaced")}, but the existing object will not be destroyed`;
    case "create-then-delete":
    case "delete-then-create":
      if (reason === "replace_because_tainted") return `is tainted, so must be ${grave("replaced")}`;
      if (reason === "replace_by_request") return `will be ${grave("replaced")}, as requested`;
      if (reason === "replace_by_triggers")
        return `will be ${grave("replaced")} due to changes in replace_triggered_by`;
      return `must be ${grave("replaced")}`;
  }
}

function reasonNotes(change: ResourceChange): string[] {
  const { action, deposedKey } = change;
  const leftOver = deposedKey ? ["left over from a partially-failed replacement of this instance"] : [];
  if (action === "forget" || action === "create-then-forget")
    return [...leftOver, "destroy = false is set in the configuration"];
  const reason = explain(change);
  return reason ? [reason, ...leftOver] : leftOver;
}

function explain({ reason, address, previousAddress }: ResourceChange): string | undefined {
  const { key, module, resource } = address;
  switch (reason) {
    case "read_because_config_unknown":
      return "config refers to values not yet known";
    case "read_because_dependency_pending":
      return "depends on a resource or a module with changes pending";
    case "read_because_check_nested":
      return "config will be reloaded to verify a check block";
    case "delete_because_no_resource_config":
      return `because ${resource.text} is not in configuration`;
    case "delete_because_no_module":
      return `because ${module.text} is not in configuration`;
    case "delete_because_no_move_target":
      return `because ${previousAddress?.text} was moved to ${address.text}, which is not in configuration`;
    case "delete_because_wrong_repetition":
      if (key === undefined) return "because resource uses count or for_each";
      return `because resource does not use ${typeof key === "number" ? "count" : "for_each"}`;
    case "delete_because_count_index":
      return `because index [${key}] is out of range for count`;
    case "delete_because_each_key":
      return `because key [${stringifyJson(key ?? null)}] is not in for_each map`;
    case "delete_because_enabled_false":
      return "because enabled is false";
    default:
      return undefined;
  }
}
