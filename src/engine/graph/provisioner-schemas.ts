import { type BlockSchema, blockSchema } from "../../schema/index.js";
import { BOOL, listType, mapType, STRING } from "../../values/index.js";

/** The provisioners that Furrow runs, by type. */
export const PROVISIONER_SCHEMAS: ReadonlyMap<string, BlockSchema> = new Map([
  [
    "local-exec",
    blockSchema({
      attributes: {
        command: { type: STRING, required: true },
        interpreter: { type: listType(STRING), optional: true },
        working_dir: { type: STRING, optional: true },
        environment: { type: mapType(STRING), optional: true },
        quiet: { type: BOOL, optional: true },
      },
    }),
  ],
]);
