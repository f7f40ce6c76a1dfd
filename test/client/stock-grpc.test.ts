import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { credentials, makeGenericClientConstructor, status } from "@grpc/grpc-js";
import { expect, onTestFinished, test } from "vitest";
import { PlanDelivery, RunService, RunStatus, StateService } from "../../src/client/index.js";
import { TestDaemon } from "../support/daemon.js";
import { scratchDirectory } from "../support/scratch-directory.js";

function stockClient(service, address) {
  const definitions = service.methods.map((rpc) => [
    rpc.localName,
    {
      path: `/${service.typeName}/${rpc.name}`,
      requestStream: rpc.methodKind === "client_streaming",
      responseStream: rpc.methodKind === "server_streaming",
      requestSerialize: (request) => Buffer.from(toBinary(rpc.input, create(rpc.input, request))),
      responseDeserialize: (bytes) => fromBinary(rpc.output, bytes),
    },
  ]);
  const Client = makeGenericClientConstructor(Object.fromEntries(definitions), service.name);
  const client = new Client(address, credentials.createInsecure());
  onTestFinished(() => client.close());
  return client;
}

const reply = (start) =>
  new Promise((resolve, reject) => start((error, response) => (error ? reject(error) : resolve(response))));
const summaryOf = async (stream) => (await stream.toArray()).at(-1).events.at(-1).event.value;

test("a stock grpc-js client plans and applies", async () => {
  const daemon = await TestDaemon.start();
  onTestFinished(() => daemon.close());
  const [runs, states] = [RunService, StateService].map((service) => stockClient(service, daemon.address));
  const directory = scratchDirectory({
    "main.tf": 'resource "terraform_data" "a" { input = "x" }\noutput "o" { value = terraform_data.a.output }',
  });

  const { handle } = await reply((done) => states.openState(done).end());
  const state = { ref: { case: "handle", value: handle } };
  const configuration = { ref: { case: "directory", value: directory } };
  const { planHandle } = await summaryOf(runs.plan({ configuration, state, delivery: PlanDelivery.HANDLE }));
  const applied = await summaryOf(runs.apply({ plan: { ref: { case: "handle", value: planHandle } } }));
  expect(applied).toMatchObject({ status: RunStatus.SUCCEEDED, counts: { added: 1 } });
  expect((await reply((done) => states.renderOutputs({ state }, done))).text).toBe('o = "x"\n');
  await expect(reply((done) => runs.cancelRun({ runId: "none" }, done))).rejects.toMatchObject({
    code: status.NOT_FOUND,
  });
});
