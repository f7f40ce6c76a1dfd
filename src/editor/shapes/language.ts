// The language's own blocks and arguments, by the type of the block that holds them. The top level's type is empty.

import type { Member } from "./member.js";

export function languageMembers(type: string): readonly Member[] {
  return MEMBERS.get(type) ?? [];
}

export function languageBlocks(type: string): Member[] {
  return languageMembers(type).filter(({ kind }) => kind === "block");
}

export function isLanguageArgument(type: string, name: string): boolean {
  return languageMembers(type).some((member) => member.kind === "argument" && member.name === name);
}

function optional(name: string, description: string): Member {
  return { name, kind: "argument", description };
}

function required(name: string, description: string): Member {
  return { name, kind: "argument", description, required: true };
}

function block(name: string, description: string, ...labels: string[]): Member {
  return { name, kind: "block", description, labels };
}

export const DYNAMIC_BLOCK = block("dynamic", "Makes one nested block for each element of a collection.", "type");

const DEPENDS_ON = optional("depends_on", "What must be finished first, although nothing here refers to it.");
const FOR_EACH = optional("for_each", "Makes one instance for each key of a map, or each string of a set.");
const REPETITION = [optional("count", "Makes this many instances."), FOR_EACH, DEPENDS_ON];
const PROVIDER = optional("provider", "The provider configuration to use, if not the default one.");
const LIFECYCLE = block("lifecycle", "Changes how objects are created, replaced and deleted.");
const RESOURCE = [...REPETITION, PROVIDER, LIFECYCLE];
const CONNECTION = block("connection", "How provisioners reach the object.");
const PROVISIONER = block("provisioner", "Runs a command when the object is created or deleted.", "type");
const PRECONDITION = block("precondition", "Must hold before this is evaluated.");
const DATA = block("data", "Reads something that is managed elsewhere.", "type", "name");
const CONDITION = [
  required("condition", "True if all is well."),
  required("error_message", "What to say if the condition is false."),
];
const NAMED_VALUE = [
  optional("description", "What it is for."),
  optional("sensitive", "Hides its value wherever that would be shown."),
  optional("ephemeral", "Keeps its value out of plans and the state."),
  optional("deprecated", "A warning for whoever still uses it."),
  optional("type", "The type that its value is converted to."),
];

const MEMBERS: ReadonlyMap<string, readonly Member[]> = new Map(
  Object.entries({
    "": [
      block("resource", "An object that is created, changed and deleted to match this block.", "type", "name"),
      DATA,
      block("ephemeral", "Something that is opened for one run, and never stored.", "type", "name"),
      block("variable", "An input of this module.", "name"),
      block("output", "A result of this module.", "name"),
      block("locals", "Names for values within this module."),
      block("module", "Calls another module.", "name"),
      block("provider", "Configures a provider.", "name"),
      block("terraform", "The versions and providers that this module needs, and where its state is."),
      block("check", "Assertions that warn, and stop nothing.", "name"),
      block("moved", "Keeps objects whose address has changed."),
      block("removed", "Says what becomes of objects whose block is gone."),
      block("import", "Takes an existing object into the state."),
    ],
    resource: [...RESOURCE, CONNECTION, PROVISIONER],
    data: RESOURCE,
    ephemeral: RESOURCE,
    variable: [
      ...NAMED_VALUE,
      optional("default", "Its value if none is given."),
      optional("nullable", "Whether it can be null."),
      block("validation", "A rule for its value."),
    ],
    output: [required("value", "What it gives."), ...NAMED_VALUE, DEPENDS_ON, PRECONDITION],
    module: [
      required("source", "A local path, a registry address or a URL."),
      optional("version", "The versions to accept from a registry."),
      optional("providers", "The provider configurations to pass, by the names that the module uses."),
      ...REPETITION,
    ],
    provider: [optional("alias", "Tells this configuration from the provider's others.")],
    terraform: [
      optional("required_version", "The versions of the language that this module works with."),
      block("required_providers", "The source and versions of each provider."),
      block("backend", "Where the state is kept.", "type"),
    ],
    lifecycle: [
      optional("create_before_destroy", "Creates a replacement before the old object is deleted."),
      optional("prevent_destroy", "Refuses any plan that deletes the object."),
      optional("ignore_changes", "The arguments that count only when the object is created."),
      optional("replace_triggered_by", "Replaces the object whenever one of these changes."),
      PRECONDITION,
      block("postcondition", "Must hold for the result, which is self."),
    ],
    dynamic: [
      required("for_each", "The collection to make blocks from."),
      optional("iterator", "The name of the current element, if not the block's type."),
      optional("labels", "The labels of each block."),
      block("content", "The body of each block."),
    ],
    provisioner: [
      required("command", "What to run."),
      optional("interpreter", "The program that runs the command, with its first arguments."),
      optional("working_dir", "Where to run it."),
      optional("environment", "More environment variables."),
      optional("quiet", "Keeps the command itself out of the output."),
      optional("when", "create or destroy."),
      optional("on_failure", "fail or continue."),
      CONNECTION,
    ],
    check: [DATA, block("assert", "Warns if its condition is false.")],
    moved: [required("from", "The old address."), required("to", "The new address.")],
    removed: [required("from", "The address that has no block any more."), LIFECYCLE, CONNECTION, PROVISIONER],
    import: [
      required("to", "The address that the object gets."),
      optional("id", "How the provider finds the object."),
      optional("identity", "The attributes that identify the object, in place of an id."),
      FOR_EACH,
      PROVIDER,
    ],
    validation: CONDITION,
    precondition: CONDITION,
    postcondition: CONDITION,
    assert: CONDITION,
  }),
);
