import { type Diagnostics, error, textAt } from "../../diagnostics/index.js";
import {
  type Attribute,
  asKeyword,
  type Block,
  type Body,
  type BodySchema,
  type Traversal,
  traversalsOf,
} from "../../hcl/index.js";
import type { Provisioner } from "../module.js";
import { named, refuseReserved, singleBlock } from "./decoding.js";
import { ESCAPE_BLOCK, withEscaped } from "./layered-body.js";
import { misshapen, unquoted } from "./references.js";

export const PROVISIONING_BLOCKS = [{ type: "connection" }, { type: "provisioner", labels: ["type"] }];

const SCHEMA: BodySchema = {
  attributes: named("when", "on_failure"),
  blocks: [{ type: "connection" }, { type: "lifecycle" }, ESCAPE_BLOCK],
};

const WITHDRAWN = ["chef", "habitat", "puppet", "salt-masterless"];

export function decodeProvisioner(block: Block, diagnostics: Diagnostics): Provisioner {
  const [type = ""] = block.labels;
  if (WITHDRAWN.includes(type)) {
    const detail = `The language no longer has a "${type}" provisioner. Run the tool with local-exec instead.`;
    diagnostics.push(error("Unsupported provisioner", detail, block.labelRanges[0]));
  }
  const content = block.body.partialContent(SCHEMA, diagnostics);
  refuseReserved(content, block, ["lifecycle"], diagnostics);
  const connection = singleBlock(content, "connection", diagnostics);
  return {
    type,
    body: withEscaped(content, diagnostics),
    when: keyword(content.attributes.get("when"), ["create", "destroy"], diagnostics),
    onFailure: keyword(content.attributes.get("on_failure"), ["fail", "continue"], diagnostics),
    connections: connection ? [connection.body] : [],
    range: block.headerRange,
  };
}

/** Gives provisioners their resource's `connection` block, and checks what those that run on destroy refer to. */
export function completeProvisioners(
  provisioners: readonly Provisioner[],
  connection: Body | undefined,
  diagnostics: Diagnostics,
): Provisioner[] {
  const complete = provisioners.map((each) => ({
    ...each,
    connections: connection ? [connection, ...each.connections] : each.connections,
  }));
  const onDestroy = complete.filter(({ when }) => when === "destroy");
  for (const body of new Set(onDestroy.flatMap(({ body, connections }) => [body, ...connections]))) {
    const references = [...body.justAttributes([]).values()].flatMap(({ expression }) => traversalsOf(expression));
    for (const { range } of references.filter((reference) => !survivesDestroy(reference))) {
      const detail =
        `${textAt(range)} may be gone by the time that this object is destroyed. A destroy provisioner and its ` +
        "connection can use only self, count.index, each.key, path and terraform. Keep other values in an attribute.";
      diagnostics.push(error("Reference not available on destroy", detail, range));
    }
  }
  return complete;
}

function survivesDestroy({ root, steps: [step] }: Traversal): boolean {
  const name = step?.kind === "attribute" ? `${root}.${step.name}` : root;
  return ["self", "path", "terraform"].includes(root) || name === "count.index" || name === "each.key";
}

/** The first choice is the default. */
function keyword<T extends string>(attribute: Attribute | undefined, choices: [T, T], diagnostics: Diagnostics): T {
  if (!attribute) return choices[0];
  const written = asKeyword(unquoted(attribute.expression, diagnostics));
  const choice = choices.find((known) => known === written);
  if (!choice) misshapen(attribute.expression, `"${attribute.name}" is either ${choices.join(" or ")}.`, diagnostics);
  return choice ?? choices[0];
}
