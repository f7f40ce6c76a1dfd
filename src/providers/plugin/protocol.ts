import { fromBinary } from "@bufbuild/protobuf";
import * as v5 from "../../gen/tfplugin5/provider_pb.js";
import * as v6 from "../../gen/tfplugin6/provider_pb.js";
import type { ProtocolVersion } from "../processes.js";

/** All that differs between protocols 5 and 6, in the terms of 6. */
export interface Protocol {
  readonly methods: Methods;
  decodeAttribute(bytes: Uint8Array): WireAttribute;
}

export type Methods = typeof v6.Provider.method;
export type WireAttribute = Omit<v6.Attribute, "$typeName">;

export const PROTOCOLS: Readonly<Record<ProtocolVersion, Protocol>> = {
  5: {
    methods: {
      ...v5.Provider.method,
      getProviderSchema: v5.Provider.method.getSchema,
      validateProviderConfig: v5.Provider.method.prepareProviderConfig,
      validateResourceConfig: v5.Provider.method.validateResourceTypeConfig,
      validateDataResourceConfig: v5.Provider.method.validateDataSourceConfig,
      configureProvider: v5.Provider.method.configure,
      stopProvider: v5.Provider.method.stop,
    },
    decodeAttribute: (bytes: Uint8Array): WireAttribute => fromBinary(v5.AttributeSchema, bytes),
  },
  6: {
    methods: v6.Provider.method,
    decodeAttribute: (bytes: Uint8Array): WireAttribute => fromBinary(v6.AttributeSchema, bytes),
  },
};
