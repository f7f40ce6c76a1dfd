import { create } from "@bufbuild/protobuf";
import {
  type DescriptionPatch,
  DescriptionPatchSchema,
  type Output,
  OutputSchema,
  type StateObject,
  StateObjectSchema,
} from "../../gen/furrow/v1/state_pb.js";
import type { ValueOptions } from "../../gen/furrow/v1/value_pb.js";
import { hideEchoedSecrets } from "../../render/index.js";
import type { State, StateChange, StoredObject, StoredOutput } from "../../state/index.js";
import { sortedByKey, type Value } from "../../values/index.js";
import { addressToWire, providerToWire } from "./address.js";
import { type DescriptionOptions, namedValue, namedValues, wantsValues } from "./planned-change.js";
import { sensitiveIf, valueToWire } from "./value.js";

/** An object's marked value, if it can be decoded. */
export type ValueLookup = (object: StoredObject) => Value | undefined;

/** `key` is that of the change's raw record. Clients store descriptions under it, so it never changes. */
export function describeStateChange(
  change: StateChange,
  key: string,
  lookUp: ValueLookup,
  options: DescriptionOptions,
): DescriptionPatch | undefined {
  switch (change.kind) {
    case "put-object": {
      const value = objectToWire(
        change.object,
        wantsValues(options) ? lookUp(change.object) : undefined,
        options.values,
      );
      return create(DescriptionPatchSchema, { key, value: { description: { case: "object", value } } });
    }
    case "put-output": {
      const { name, output } = change;
      const value = wantsValues(options)
        ? outputToWire(name, output, options.values)
        : { name, sensitive: output.sensitive };
      return create(DescriptionPatchSchema, { key, value: { description: { case: "output", value } } });
    }
    case "put-component": {
      const { address, inputs, outputs, dependencies } = change.component;
      const value = {
        address: address.text,
        inputs: namedValues(inputs, options),
        outputs: namedValues(outputs, options),
        dependencies: [...dependencies],
      };
      return create(DescriptionPatchSchema, { key, value: { description: { case: "component", value } } });
    }
    case "put-input": {
      const { name, input } = change;
      const value = namedValue(name, sensitiveIf(input.sensitive, input.value), options);
      return create(DescriptionPatchSchema, { key, value: { description: { case: "input", value } } });
    }
    case "delete-component":
    case "delete-input":
    case "delete-object":
    case "delete-output":
      return create(DescriptionPatchSchema, { key });
    case "put-checks":
      return undefined;
  }
}

export function outputsToWire({ outputs }: State, options: ValueOptions | undefined): Output[] {
  return Array.from(sortedByKey(outputs), ([name, output]) => outputToWire(name, output, options));
}

export function outputToWire(
  name: string,
  { value, sensitive }: StoredOutput,
  options: ValueOptions | undefined,
): Output {
  return create(OutputSchema, { name, sensitive, value: valueToWire(sensitiveIf(sensitive, value), options) });
}

export function objectToWire(object: StoredObject, value?: Value, options?: ValueOptions): StateObject {
  return create(StateObjectSchema, {
    address: addressToWire(object.address, object.deposedKey),
    provider: providerToWire(object.provider),
    tainted: object.tainted,
    value: value && valueToWire(hideEchoedSecrets(object, value, value)[0], options),
    dependencies: [...object.dependencies],
  });
}
