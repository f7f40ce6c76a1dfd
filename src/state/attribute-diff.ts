import { compareText } from "../values/index.js";
import { Damage, JsonReader } from "./format/json-reader.js";
import type { StoredAttributes } from "./state.js";

/** The names of the top-level attributes that differ, in order. It needs no schema. */
export function changedAttributes(before: StoredAttributes, after: StoredAttributes): string[] {
  const [old, current] = [textsOf(before), textsOf(after)];
  const names = new Set([...old.keys(), ...current.keys()]);
  return [...names].filter((name) => old.get(name) !== current.get(name)).sort(compareText);
}

function textsOf(attributes: StoredAttributes): Map<string, string | undefined> {
  const texts = new Map<string, string | undefined>();
  if ("flatmap" in attributes) {
    for (const key of [...attributes.flatmap.keys()].sort()) {
      const [name = ""] = key.split(".", 1);
      texts.set(name, (texts.get(name) ?? "") + JSON.stringify([key, attributes.flatmap.get(key)]));
    }
    return texts;
  }
  try {
    const json = new JsonReader(attributes.json);
    json.fields((name) => texts.set(name, json.raw()));
  } catch (thrown) {
    // A state file can hold any JSON there, and what is no object has no attributes.
    if (!(thrown instanceof Damage)) throw thrown;
  }
  return texts;
}
