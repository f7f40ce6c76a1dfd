import type { ResourceInstanceAddress } from "../../addresses/index.js";
import { type Diagnostics, error, warning } from "../../diagnostics/index.js";
import { resourceOf } from "../select.js";
import type { State } from "../state.js";
import { type Edit, NO_EDIT } from "./edit.js";

export interface TaintOptions {
  /** The status to give. */
  readonly tainted: boolean;
  /** An instance that the state lacks is only a warning. */
  readonly allowMissing: boolean;
}

/** Sets the status of an instance's current object. As in Terraform, tainting twice is fine and untainting twice is not. */
export function setTainted(
  state: State,
  address: ResourceInstanceAddress,
  { tainted, allowMissing }: TaintOptions,
  diagnostics: Diagnostics,
): Edit | undefined {
  const refuse = (summary: string, detail: string): undefined => void diagnostics.push(error(summary, detail));
  if (tainted && address.resource.mode !== "managed") {
    return refuse("Cannot be tainted", `${address.text} is not a managed resource, so it is never replaced.`);
  }
  const object = state.objects.get(address.text);
  if (object) {
    if (!tainted && !object.tainted) return refuse("Not tainted", `${address.text} has no taint to take away.`);
    return { changes: [{ kind: "put-object", object: { ...object, tainted } }], subjects: [{ address: address.text }] };
  }

  const siblings = [...state.objects.values()].filter((other) => resourceOf(other.address) === resourceOf(address));
  if (siblings.some((other) => other.address.text === address.text)) {
    return refuse("No current object", `${address.text} has only deposed objects, which the next apply deletes.`);
  }
  const hint = siblings[0] ? ` Did you mean one such as ${siblings[0].address.text}?` : "";
  const detail = `The state has no instance at ${address.text}.${hint}`;
  if (!allowMissing) return refuse("Not in the state", detail);
  diagnostics.push(warning("Not in the state", detail));
  return NO_EDIT;
}
