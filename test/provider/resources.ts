// The life of the managed resource types, which differ only in their schemas and a few quirks.

import { isDeepStrictEqual } from "node:util";
import { session } from "./cloud.js";
import { perform, problem } from "./faults.js";
import { resourceSchemas } from "./schemas.js";
import { decode, emptyObject, encode, mapAttributes, text } from "./values.js";

const FORCE_REPLACEMENT = ["name", "key"];
/** The attributes that the cloud keeps, and that can therefore drift. */
const REMOTE = ["id", "name", "key", "value", "revision"];

const pick = (object, names) =>
  Object.fromEntries(names.filter((name) => name in object).map((name) => [name, object[name]]));
const identityOf = (type, object) =>
  type === "fake_object" && object?.id ? { identityData: encode({ id: object.id }) } : undefined;
const subjectOf = (type, object, privateData, meta) => ({
  type,
  name: object.name,
  id: object.id ?? undefined,
  private: text(privateData),
  note: decode(meta)?.note,
});

export function resourceHandlers(protocol) {
  const schemas = resourceSchemas(protocol);
  const fromCloud = (type, object, remote) => ({
    ...object,
    ...pick(
      remote,
      REMOTE.filter((name) => name in schemas[type].attributes),
    ),
  });

  function plan(type, prior, proposed) {
    if (proposed === null) return null;
    const kept = mapAttributes(schemas[type], proposed, (value, _, { writeOnly }) => (writeOnly ? null : value));
    // As the old SDK's providers do, it plans something other than what was asked for.
    if (type === "fake_legacy" && kept.value) kept.value = kept.value.toLowerCase();
    if (isDeepStrictEqual(kept, prior)) return prior;
    return mapAttributes(schemas[type], kept, (value, name, { computed }) =>
      computed && (value === null || name === "revision") ? undefined : value,
    );
  }

  function apply(type, prior, planned, config) {
    if (planned === null) {
      session.cloud?.delete(prior.id);
      return null;
    }
    const id = prior?.id ?? session.cloud?.newId(planned.name) ?? `${planned.name}-1`;
    const decided = { id, revision: Number(prior?.revision ?? 0) + 1, size: 1, serial: "computed" };
    const object = mapAttributes(schemas[type], planned, (value, name) =>
      value === undefined ? decided[name] : value,
    );
    session.cloud?.put({ type, ...pick(object, REMOTE), password: config.password ?? undefined });
    return object;
  }

  return {
    validateResourceConfig({ typeName, config, clientCapabilities }) {
      const { name, password } = decode(config);
      return perform("validate", { type: typeName, name }, () => {
        if (name === "") return { diagnostics: [problem("Empty name", "name")] };
        if (password && !clientCapabilities?.writeOnlyAttributesAllowed) {
          return { diagnostics: [problem("The host cannot keep attributes write-only", "password")] };
        }
      });
    },

    upgradeResourceState({ typeName, version, rawState }) {
      const schema = schemas[typeName];
      const stored = rawState.json.length > 0 ? JSON.parse(text(rawState.json)) : rawState.flatmap;
      if (Number(version) < (schema.version ?? 0)) {
        return { upgradedState: encode({ ...emptyObject(schema), ...pick(stored, REMOTE), name: stored.title }) };
      }
      const surplus = Object.keys(stored).find((name) => !(name in emptyObject(schema)));
      if (surplus) return { diagnostics: [problem(`Unsupported attribute ${surplus}`)] };
      return {
        upgradedState: { json: rawState.json.length > 0 ? rawState.json : Buffer.from(JSON.stringify(stored)) },
      };
    },

    upgradeResourceIdentity: ({ typeName, rawIdentity }) => ({
      upgradedIdentity: identityOf(typeName, { id: JSON.parse(text(rawIdentity.json)).key }),
    }),

    readResource({ typeName, currentState, private: privateData, providerMeta }) {
      const current = decode(currentState);
      const work = (fault) => {
        const remote = session.cloud ? session.cloud.get(current.id) : current;
        const object = remote ? fromCloud(typeName, current, remote) : null;
        return { newState: spoil(object, fault), private: privateData, newIdentity: identityOf(typeName, object) };
      };
      return perform("read", subjectOf(typeName, current, privateData, providerMeta), work, { newState: currentState });
    },

    planResourceChange({ typeName, priorState, proposedNewState, priorPrivate, providerMeta }) {
      const [prior, proposed] = [decode(priorState), decode(proposedNewState)];
      return perform("plan", subjectOf(typeName, proposed ?? prior, priorPrivate, providerMeta), (fault) => {
        const planned = plan(typeName, prior, proposed);
        const changed = prior && planned ? FORCE_REPLACEMENT.filter((name) => prior[name] !== planned[name]) : [];
        return {
          plannedState: spoil(planned, fault),
          requiresReplace: changed.map((value) => ({ steps: [{ selector: { case: "attributeName", value } }] })),
          plannedPrivate: planned === prior || planned === null ? priorPrivate : Buffer.from("planned"),
          plannedIdentity: identityOf(typeName, planned),
          legacyTypeSystem: typeName === "fake_legacy",
        };
      });
    },

    applyResourceChange({ typeName, priorState, plannedState, config, plannedPrivate, providerMeta }) {
      const [prior, planned] = [decode(priorState), decode(plannedState)];
      const operation = planned === null ? "delete" : prior === null ? "create" : "update";
      const subject = subjectOf(typeName, planned ?? prior, plannedPrivate, providerMeta);
      const refusal = { newState: priorState, private: plannedPrivate, newIdentity: identityOf(typeName, prior) };
      const work = (fault) => {
        const object = apply(typeName, prior, planned, decode(config));
        subject.id ??= object?.id;
        return {
          newState: spoil(object, fault),
          private: object ? Buffer.from("applied") : undefined,
          newIdentity: identityOf(typeName, object),
          legacyTypeSystem: typeName === "fake_legacy",
        };
      };
      return perform(operation, subject, work, refusal);
    },

    importResourceState({ typeName, id: given, identity }) {
      const id = identity ? decode(identity.identityData).id : given;
      return perform("import", { type: typeName, id }, (fault) => {
        const { anything, ...rest } = session.cloud?.get(id)?.attributes ?? {};
        const state = { ...emptyObject(schemas[typeName]), ...rest, id };
        if (anything) state.anything = [Buffer.from(JSON.stringify(anything.type)), anything.value];
        const found = { typeName, state: spoil(state, fault), private: Buffer.from("imported") };
        return { importedResources: [{ ...found, identity: identityOf(typeName, state) }] };
      });
    },

    moveResourceState({ sourceTypeName, sourceState, sourcePrivate, targetTypeName }) {
      if (!(sourceTypeName in schemas)) return { diagnostics: [problem(`Cannot move from ${sourceTypeName}`)] };
      const object = fromCloud(
        targetTypeName,
        emptyObject(schemas[targetTypeName]),
        JSON.parse(text(sourceState.json)),
      );
      return {
        targetState: encode(object),
        targetPrivate: sourcePrivate,
        targetIdentity: identityOf(targetTypeName, object),
      };
    },
  };
}

/** Encodes an object, breaking the contract if the fault asks for that. */
export function spoil(object, fault) {
  if (fault === "null") return encode(null);
  if (fault === "garbage") return encode(["not an object"]);
  if (fault === "unknown") return encode({ ...object, value: undefined });
  if (fault === "contradict") return encode({ ...object, value: "something else" });
  if (fault === "leak") return encode({ ...object, password: "leaked" });
  return encode(object);
}
