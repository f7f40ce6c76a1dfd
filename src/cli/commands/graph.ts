import { text, toggle, unsupported } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { EVERYTHING } from "../scope.js";
import { printPieces } from "../ui/pieces.js";

const RESOURCES_ONLY = "Only the graph of resources can be drawn: the others show Terraform's own inner steps.";

export const graph = defineCommand({
  description:
    "Prints which resources depend on which, in the DOT language of Graphviz. A dependency that follows from others " +
    "is left out.",
  operands: [],
  output: "data",
  flags: {
    type: unsupported(RESOURCES_ONLY),
    plan: unsupported(RESOURCES_ONLY),
    // These do nothing to the graph of resources in Terraform either.
    "draw-cycles": toggle(undefined),
    "module-depth": text("N", undefined),
    verbose: toggle(undefined),
  },

  async run(_, context) {
    const { client, scope } = await context.open(EVERYTHING);
    const pieces = client.getGraph({ ...scope, dot: true });
    return await printPieces(context, pieces, ({ dot }) => dot);
  },
});
