import type { ResourceMode } from "../../addresses/index.js";
import { type ProviderSchema, staticSchema } from "../../schema/index.js";
import type { StoredAttributes } from "../../state/index.js";
import { DYNAMIC_NULL, type Value } from "../../values/index.js";
import type {
  ApplyReply,
  ApplyRequest,
  FunctionReply,
  ImportReply,
  ImportTarget,
  MoveRequest,
  ObjectReply,
  PlanReply,
  PlanRequest,
  Provider,
  RemoteObject,
  Reply,
  ValueReply,
} from "../provider.js";
import { BUILT_IN_FUNCTIONS } from "./functions.js";
import { REMOTE_STATE_SCHEMA, type RemoteStateReader, readRemoteState } from "./remote-state.js";
import { failure, NO_DIAGNOSTICS, readOnlyProblems } from "./replies.js";
import { applyData, DATA_SCHEMA, importData, moveData, planData, upgradeData } from "./terraform-data.js";

export const BUILT_IN_SCHEMA: ProviderSchema = staticSchema({
  managed: { terraform_data: DATA_SCHEMA },
  data: { terraform_remote_state: REMOTE_STATE_SCHEMA },
  functions: BUILT_IN_FUNCTIONS,
});

const DONE: Reply = { diagnostics: NO_DIAGNOSTICS };

/** `terraform.io/builtin/terraform`. It has one type of each mode that it has at all, so calls need no dispatch. */
export function builtInProvider(reader: RemoteStateReader | undefined): Provider {
  const lacks = (what: string): ValueReply =>
    failure(DYNAMIC_NULL, "Unknown resource type", `The built-in provider has no ${what}.`);
  const noEphemeral = async (): Promise<ValueReply> => lacks("ephemeral resources");
  return {
    validateConfig: async (): Promise<Reply> => DONE,
    configure: async (): Promise<Reply> => DONE,

    async validateResource(mode: ResourceMode, type: string, config: Value): Promise<Reply> {
      const schema = BUILT_IN_SCHEMA.resource(mode, type);
      return schema ? { diagnostics: readOnlyProblems(schema.block, config) } : lacks(type);
    },

    upgradeState: async (_type: string, _version: number, stored: StoredAttributes): Promise<ValueReply> =>
      upgradeData(stored),
    upgradeIdentity: async (): Promise<ValueReply> => ({ value: DYNAMIC_NULL, diagnostics: NO_DIAGNOSTICS }),
    read: async (_type: string, { value }: RemoteObject): Promise<ObjectReply> => ({
      value,
      diagnostics: NO_DIAGNOSTICS,
    }),
    plan: async ({ prior, proposed }: PlanRequest): Promise<PlanReply> => planData(prior.value, proposed),
    apply: async ({ planned }: ApplyRequest): Promise<ApplyReply> => applyData(planned.value),
    import: async (_type: string, target: ImportTarget): Promise<ImportReply> => importData(target),
    move: async (request: MoveRequest): Promise<ObjectReply> => moveData(request),
    readData: (_type: string, config: Value): Promise<ValueReply> => readRemoteState(config, reader),

    openEphemeral: noEphemeral,
    renewEphemeral: noEphemeral,
    closeEphemeral: noEphemeral,

    async callFunction(name: string, [argument]: readonly Value[]): Promise<FunctionReply> {
      const implementation = BUILT_IN_FUNCTIONS.get(name);
      if (!implementation) return { error: "the built-in provider has no such function" };
      if (!argument || argument.kind === "null") return { error: "it must not be null", argument: 0 };
      return implementation.call(argument);
    },

    stop: async (): Promise<void> => {},
    close: async (): Promise<void> => {},
  };
}
