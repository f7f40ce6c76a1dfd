import { compareText } from "../values/index.js";
import {
  compareKeys,
  compareModules,
  formatKey,
  type InstanceKey,
  type ModuleInstanceAddress,
  within,
} from "./module.js";

export type ResourceMode = "managed" | "data" | "ephemeral";

/** A resource block within some module. */
export interface ResourceName {
  readonly mode: ResourceMode;
  readonly type: string;
  readonly name: string;
  /** Such as `data.aws_ami.base`. */
  readonly text: string;
}

/** A resource block in the configuration, without any instance key: `module.a.aws_vpc.main`. */
export type BlockAddress = string;

export interface ResourceInstanceAddress {
  readonly module: ModuleInstanceAddress;
  readonly resource: ResourceName;
  readonly key: InstanceKey;
  /** Canonical, such as `module.a[0].aws_subnet.zone["b"]`. */
  readonly text: string;
}

export function resourceName(mode: ResourceMode, type: string, name: string): ResourceName {
  return { mode, type, name, text: mode === "managed" ? `${type}.${name}` : `${mode}.${type}.${name}` };
}

export function resourceInstance(
  module: ModuleInstanceAddress,
  resource: ResourceName,
  key: InstanceKey,
): ResourceInstanceAddress {
  return { module, resource, key, text: within(module.text, resource.text + formatKey(key)) };
}

export function blockOf(address: ResourceInstanceAddress): BlockAddress {
  return within(address.module.path, address.resource.text);
}

/** Names one remote object: an instance's current one, or one that it has deposed. */
export function objectKey(address: ResourceInstanceAddress, deposedKey: string | undefined): string {
  return deposedKey === undefined ? address.text : `${address.text} (deposed object ${deposedKey})`;
}

/** The order in which plans and states list instances. */
export function compareInstances(a: ResourceInstanceAddress, b: ResourceInstanceAddress): number {
  return (
    compareModules(a.module, b.module) ||
    compareText(a.resource.mode, b.resource.mode) ||
    compareText(a.resource.type, b.resource.type) ||
    compareText(a.resource.name, b.resource.name) ||
    compareKeys(a.key, b.key)
  );
}
