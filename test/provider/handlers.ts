// Every call of the provider service, by its name in protocol 6.

import { timestampFromMs } from "@bufbuild/protobuf/wkt";
import { Deferred_Reason } from "../../src/gen/tfplugin/calls_pb.js";
import { Cloud, session } from "./cloud.js";
import { faultFor, perform, problem } from "./faults.js";
import { resourceHandlers, spoil } from "./resources.js";
import { identitySchemasReply, schemaReply } from "./schemas.js";
import { decode, encode, text } from "./values.js";

export class Unimplemented extends Error {}

export function handlers(protocol, debugging) {
  const resources = resourceHandlers(protocol);

  /** A real provider would crash, or worse. */
  const onceConfigured = (handler) => async (request) => {
    if (!session.configured) return { diagnostics: [problem("Not configured")] };
    const reply = await handler(request);
    if (!session.configUnknown || !request.clientCapabilities?.deferralAllowed) return reply;
    return { ...reply, deferred: { reason: Deferred_Reason.PROVIDER_CONFIG_UNKNOWN } };
  };

  return {
    ...resources,
    readResource: onceConfigured(resources.readResource),
    planResourceChange: onceConfigured(resources.planResourceChange),
    applyResourceChange: onceConfigured(resources.applyResourceChange),
    importResourceState: onceConfigured(resources.importResourceState),
    readDataSource: onceConfigured(readDataSource),
    openEphemeralResource: onceConfigured(openEphemeralResource),

    getProviderSchema() {
      session.schemaRead = true;
      return perform("schema", {}, (fault) => schemaReply(protocol, fault));
    },
    getResourceIdentitySchemas() {
      if (faultFor("schema") === "old") throw new Unimplemented();
      return identitySchemasReply();
    },
    validateProviderConfig: () => perform("validate-provider", {}, () => ({})),
    validateDataResourceConfig: () => ({}),
    validateEphemeralResourceConfig: () => ({}),

    configureProvider({ config, terraformVersion }) {
      if (protocol === 5 && !session.schemaRead) return { diagnostics: [problem("Nobody asked for the schema")] };
      if (session.configured && !debugging) return { diagnostics: [problem("Configured twice")] };
      const { directory, label } = decode(config);
      session.configured = true;
      session.configUnknown = directory === undefined || label === undefined;
      if (directory) session.cloud = new Cloud(directory, label ?? null);
      if (process.env.TF_LOG_PROVIDER_FAKE !== "off") console.error('{"@level":"debug","@message":"configuring"}');
      return perform("configure", { terraformVersion }, () => ({}));
    },

    renewEphemeralResource: ({ typeName, private: lease }) =>
      perform("renew", leaseSubject(typeName, lease), () => nextLease(JSON.parse(text(lease)))),
    closeEphemeralResource: ({ typeName, private: lease }) =>
      perform("close", leaseSubject(typeName, lease), () => ({})),

    async callFunction({ name, arguments: args }) {
      await perform("function", { name }, () => ({}));
      const [first, ...rest] = args.map(decode);
      if (name === "join") return { result: encode(rest.join(first)) };
      if (name === "echo") return { result: args[0] };
      return { error: { text: first, functionArgument: 0n } };
    },

    stopProvider() {
      session.cloud?.log({ event: "end", operation: "stop" });
      session.stopped = true;
      return {};
    },
  };
}

function readDataSource({ typeName, config }) {
  const { name } = decode(config);
  return perform("read-data", { type: typeName, name }, (fault) => {
    const found = session.cloud?.find(name);
    return { state: spoil({ name, id: found?.id ?? null, value: found?.value ?? null }, fault) };
  });
}

function openEphemeralResource({ typeName, config }) {
  const { name, renew_ms } = decode(config);
  return perform("open", { type: typeName, name }, () => ({
    result: encode({ name, renew_ms, token: `token-for-${name}` }),
    ...nextLease({ name, renewMs: renew_ms && Number(renew_ms), count: 0 }),
  }));
}

function nextLease(lease) {
  return {
    private: Buffer.from(JSON.stringify({ ...lease, count: lease.count + 1 })),
    renewAt: lease.renewMs ? timestampFromMs(Date.now() + lease.renewMs) : undefined,
  };
}

function leaseSubject(type, lease) {
  const { name, count } = JSON.parse(text(lease));
  return { type, name, lease: count };
}
