import { expect, test } from "vitest";
import { uploadFiles } from "../../src/client/index.js";
import { backendBlock } from "../support/backends.js";
import { PASSWORD, StateServer } from "../support/state-server.js";
import { ownDaemon } from "./support.js";

test("a stopping daemon gives back the lock that a caller holds in a backend", async () => {
  const [daemon, server] = [await ownDaemon(), await StateServer.start()];
  const main = backendBlock("http", { ...server.settings(), password: PASSWORD });
  const configuration = await uploadFiles(daemon.client, { "main.tf": main });
  await daemon.client.initBackend({ configuration });
  const responses = daemon.client.lockState({ configuration })[Symbol.asyncIterator]();
  expect((await responses.next()).value.handle).not.toBe("");
  expect(server.locks.size).toBe(1);

  await daemon.client.stop({});
  expect([await daemon.exited, server.locks.size]).toEqual([0, 0]);
});
