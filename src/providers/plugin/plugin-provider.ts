import type { ResourceMode } from "../../addresses/index.js";
import { LANGUAGE_VERSION } from "../../config/index.js";
import { messageOf } from "../../diagnostics/index.js";
import { impliedType } from "../../schema/index.js";
import type { StoredAttributes, StoredIdentity } from "../../state/index.js";
import { DYNAMIC, nullValue, type Value } from "../../values/index.js";
import type {
  ApplyReply,
  ApplyRequest,
  Deferrable,
  FunctionReply,
  ImportReply,
  ImportTarget,
  LeaseReply,
  MoveRequest,
  ObjectReply,
  PlanReply,
  PlanRequest,
  Provider,
  RemoteObject,
  Reply,
  ValueReply,
} from "../provider.js";
import { trimStored } from "../stored-attributes.js";
import type { Connection } from "./connection.js";
import { Exchange } from "./exchange.js";
import type { PluginSchema } from "./plugin-schema.js";
import type { Methods } from "./protocol.js";
import {
  decodeLease,
  decodePath,
  decodeValue,
  type EncodedValue,
  encodeIdentity,
  encodeObject,
  encodeStored,
  encodeValue,
} from "./wire.js";

const VALIDATORS = {
  managed: "validateResourceConfig",
  data: "validateDataResourceConfig",
  ephemeral: "validateEphemeralResourceConfig",
} as const;

/** A provider in a plugin process, whichever protocol it speaks. */
export class PluginProvider implements Provider {
  private readonly methods: Methods;
  private capabilities = { writeOnlyAttributesAllowed: true, deferralAllowed: false };
  private configured = false;

  constructor(
    private readonly connection: Connection,
    private readonly schema: PluginSchema,
  ) {
    this.methods = connection.methods;
  }

  async validateConfig(config: Value): Promise<Reply> {
    const exchange = this.exchange();
    await exchange.send(this.methods.validateProviderConfig, () => ({ config: this.encodeConfig(config) }));
    return { diagnostics: exchange.diagnostics };
  }

  async validateResource(mode: ResourceMode, type: string, config: Value): Promise<Reply> {
    const exchange = this.exchange();
    const schema = exchange.resource(mode, type);
    if (schema) {
      await exchange.send(this.methods[VALIDATORS[mode]], () => ({
        typeName: type,
        config: encodeObject(config, schema),
        clientCapabilities: mode === "managed" ? this.capabilities : undefined,
      }));
    }
    return { diagnostics: exchange.diagnostics };
  }

  async configure(config: Value, options: { readonly allowDeferral: boolean }): Promise<Reply> {
    const exchange = this.exchange();
    if (this.configured) {
      // It would accept, and calls in flight would go to the wrong account.
      exchange.fail("Provider configured twice", "is already configured, and a process serves one configuration.");
      return { diagnostics: exchange.diagnostics };
    }
    this.configured = true;
    this.capabilities = { ...this.capabilities, deferralAllowed: options.allowDeferral };
    await exchange.send(this.methods.configureProvider, () => ({
      terraformVersion: LANGUAGE_VERSION,
      config: this.encodeConfig(config),
      clientCapabilities: this.capabilities,
    }));
    return { diagnostics: exchange.diagnostics };
  }

  async upgradeState(type: string, version: number, attributes: StoredAttributes): Promise<ValueReply> {
    const exchange = this.exchange();
    const schema = exchange.resource("managed", type);
    const reply =
      schema &&
      (await exchange.send(this.methods.upgradeResourceState, () => ({
        typeName: type,
        version: BigInt(version),
        rawState: encodeStored(version === schema.version ? trimStored(attributes, schema.block) : attributes),
      })));
    return { value: exchange.value(reply?.upgradedState, schema), diagnostics: exchange.diagnostics };
  }

  async upgradeIdentity(type: string, identity: StoredIdentity): Promise<ValueReply> {
    const exchange = this.exchange();
    const schema = exchange.resource("managed", type)?.identity;
    const reply =
      schema &&
      (await exchange.send(this.methods.upgradeResourceIdentity, () => ({
        typeName: type,
        version: BigInt(identity.schemaVersion),
        rawIdentity: encodeStored(identity),
      })));
    return { value: exchange.value(reply?.upgradedIdentity?.identityData, schema), diagnostics: exchange.diagnostics };
  }

  async read(type: string, current: RemoteObject, meta: Value | undefined): Promise<ObjectReply & Deferrable> {
    const exchange = this.exchange();
    const schema = exchange.resource("managed", type);
    const reply =
      schema &&
      (await exchange.send(this.methods.readResource, () => ({
        typeName: type,
        currentState: encodeObject(current.value, schema),
        private: current.privateData,
        currentIdentity: encodeIdentity(current.identity, schema),
        providerMeta: this.encodeMeta(meta),
        clientCapabilities: this.capabilities,
      })));
    return {
      ...exchange.object(schema, reply?.newState, reply?.private, reply?.newIdentity),
      deferred: exchange.deferral(reply?.deferred),
      diagnostics: exchange.diagnostics,
    };
  }

  async plan({ type, prior, proposed, config, meta }: PlanRequest): Promise<PlanReply> {
    if (proposed.kind === "null" && !this.schema.capabilities.plansDeletes) {
      return { ...prior, value: proposed, requiresReplace: [], legacyTypeSystem: false, diagnostics: [] };
    }
    const exchange = this.exchange();
    const schema = exchange.resource("managed", type);
    const reply =
      schema &&
      (await exchange.send(this.methods.planResourceChange, () => ({
        typeName: type,
        priorState: encodeObject(prior.value, schema),
        priorPrivate: prior.privateData,
        priorIdentity: encodeIdentity(prior.identity, schema),
        proposedNewState: encodeObject(proposed, schema),
        config: encodeObject(config, schema),
        providerMeta: this.encodeMeta(meta),
        clientCapabilities: this.capabilities,
      })));
    return {
      ...exchange.object(schema, reply?.plannedState, reply?.plannedPrivate, reply?.plannedIdentity),
      requiresReplace: reply?.requiresReplace.map(decodePath) ?? [],
      legacyTypeSystem: reply?.legacyTypeSystem ?? false,
      deferred: exchange.deferral(reply?.deferred),
      diagnostics: exchange.diagnostics,
    };
  }

  async apply({ type, prior, planned, config, meta }: ApplyRequest): Promise<ApplyReply> {
    const exchange = this.exchange();
    const schema = exchange.resource("managed", type);
    const reply =
      schema &&
      (await exchange.send(this.methods.applyResourceChange, () => ({
        typeName: type,
        priorState: encodeObject(prior, schema),
        plannedState: encodeObject(planned.value, schema),
        plannedPrivate: planned.privateData,
        plannedIdentity: encodeIdentity(planned.identity, schema),
        config: encodeObject(config, schema),
        providerMeta: this.encodeMeta(meta),
      })));
    const object = exchange.object(schema, reply?.newState, reply?.private, reply?.newIdentity);
    return {
      ...object,
      legacyTypeSystem: reply?.legacyTypeSystem ?? false,
      outcomeUnknown: exchange.inDoubt && object.value.kind === "null",
      diagnostics: exchange.diagnostics,
    };
  }

  async import(type: string, target: ImportTarget): Promise<ImportReply> {
    const exchange = this.exchange();
    const schema = exchange.resource("managed", type);
    const reply =
      schema &&
      (await exchange.send(this.methods.importResourceState, () => ({
        typeName: type,
        ...("id" in target ? { id: target.id } : { identity: encodeIdentity(target.identity, schema) }),
        clientCapabilities: this.capabilities,
      })));
    const objects = (reply?.importedResources ?? []).map((found) => ({
      type: found.typeName,
      ...exchange.object(exchange.resource("managed", found.typeName), found.state, found.private, found.identity),
    }));
    return { objects, deferred: exchange.deferral(reply?.deferred), diagnostics: exchange.diagnostics };
  }

  async move(request: MoveRequest): Promise<ObjectReply> {
    const exchange = this.exchange();
    const schema = exchange.resource("managed", request.targetType);
    if (!this.schema.capabilities.movesResources) {
      exchange.fail("Unsupported move", "cannot take over objects of another type. Remove the object and import it.");
      return { value: exchange.value(undefined, schema), diagnostics: exchange.diagnostics };
    }
    const reply =
      schema &&
      (await exchange.send(this.methods.moveResourceState, () => ({
        sourceProviderAddress: request.sourceProvider,
        sourceTypeName: request.sourceType,
        sourceSchemaVersion: BigInt(request.sourceVersion),
        sourceState: encodeStored(request.attributes),
        sourcePrivate: request.privateData,
        sourceIdentity: request.identity && encodeStored(request.identity),
        sourceIdentitySchemaVersion: BigInt(request.identity?.schemaVersion ?? 0),
        targetTypeName: request.targetType,
      })));
    const object = exchange.object(schema, reply?.targetState, reply?.targetPrivate, reply?.targetIdentity);
    return { ...object, diagnostics: exchange.diagnostics };
  }

  async readData(type: string, config: Value, meta: Value | undefined): Promise<ValueReply & Deferrable> {
    const exchange = this.exchange();
    const schema = exchange.resource("data", type);
    const reply =
      schema &&
      (await exchange.send(this.methods.readDataSource, () => ({
        typeName: type,
        config: encodeObject(config, schema),
        providerMeta: this.encodeMeta(meta),
        clientCapabilities: this.capabilities,
      })));
    return {
      value: exchange.value(reply?.state, schema),
      deferred: exchange.deferral(reply?.deferred),
      diagnostics: exchange.diagnostics,
    };
  }

  async openEphemeral(type: string, config: Value): Promise<ValueReply & LeaseReply & Deferrable> {
    const exchange = this.exchange();
    const schema = exchange.resource("ephemeral", type);
    const reply =
      schema &&
      (await exchange.send(this.methods.openEphemeralResource, () => ({
        typeName: type,
        config: encodeObject(config, schema),
        clientCapabilities: this.capabilities,
      })));
    return {
      ...decodeLease(reply),
      value: exchange.value(reply?.result, schema),
      deferred: exchange.deferral(reply?.deferred),
      diagnostics: exchange.diagnostics,
    };
  }

  async renewEphemeral(type: string, privateData: Uint8Array | undefined): Promise<LeaseReply> {
    const exchange = this.exchange();
    const reply = await exchange.send(this.methods.renewEphemeralResource, () => ({
      typeName: type,
      private: privateData,
    }));
    return { ...decodeLease(reply), diagnostics: exchange.diagnostics };
  }

  async closeEphemeral(type: string, privateData: Uint8Array | undefined): Promise<Reply> {
    const exchange = this.exchange();
    await exchange.send(this.methods.closeEphemeralResource, () => ({ typeName: type, private: privateData }));
    return { diagnostics: exchange.diagnostics };
  }

  async callFunction(name: string, args: readonly Value[]): Promise<FunctionReply> {
    const signature = this.schema.functions.get(name);
    if (!signature) return { error: `the provider ${this.connection.providerName} has no such function` };
    const { parameters, variadic, returns } = signature;
    try {
      const { result, error } = await this.connection.call(this.methods.callFunction, {
        name,
        arguments: args.map((value, index) => encodeValue(value, (parameters[index] ?? variadic)?.type ?? DYNAMIC)),
      });
      if (!error) return { value: decodeValue(result, returns) };
      const { text, functionArgument } = error;
      return { error: text, argument: functionArgument === undefined ? undefined : Number(functionArgument) };
    } catch (thrown) {
      return { error: messageOf(thrown) };
    }
  }

  stop(): Promise<void> {
    return this.connection.stop();
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  private exchange(): Exchange {
    return new Exchange(this.connection, this.schema, this.capabilities.deferralAllowed);
  }

  private encodeConfig(config: Value): EncodedValue {
    return encodeValue(config, impliedType(this.schema.config));
  }

  private encodeMeta(meta: Value | undefined): EncodedValue | undefined {
    const type = this.schema.meta && impliedType(this.schema.meta);
    return type && encodeValue(meta ?? nullValue(type), type);
  }
}
