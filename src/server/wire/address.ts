import { create } from "@bufbuild/protobuf";
import { type ProviderConfigAddress, type ResourceInstanceAddress, splitComponent } from "../../addresses/index.js";
import {
  type ObjectAddress,
  ObjectAddressSchema,
  type ProviderAddress,
  ProviderAddressSchema,
  ResourceMode,
} from "../../gen/furrow/v1/common_pb.js";

const MODES = { managed: ResourceMode.MANAGED, data: ResourceMode.DATA, ephemeral: ResourceMode.EPHEMERAL } as const;

export function addressToWire(address: ResourceInstanceAddress, deposedKey?: string): ObjectAddress {
  const { text, module, resource, key } = address;
  const { mode, type, name } = resource;
  const message = create(ObjectAddressSchema, { text, module: module.text, mode: MODES[mode], type, name, deposedKey });
  message.component = splitComponent(module)[0]?.text ?? "";
  if (typeof key === "string") message.instance = { case: "key", value: key };
  else if (key !== undefined && key >>> 0 === key) message.instance = { case: "index", value: key };
  return message;
}

export function providerToWire({ text, source }: ProviderConfigAddress): ProviderAddress {
  return create(ProviderAddressSchema, { text, source });
}
