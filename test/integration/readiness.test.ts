import { credentials, makeGenericClientConstructor } from "@grpc/grpc-js";
import { service as healthService } from "grpc-health-check";
import { expect, onTestFinished, test } from "vitest";
import { uploadFiles } from "../../src/client/index.js";
import { ownDaemon } from "../server/support.js";
import { monitorOf } from "../support/monitor.js";
import { hasPostgres, PrivatePostgres } from "../support/postgres.js";

test.skipIf(!hasPostgres)("a daemon is ready only while its database is there, and outlasts its absence", async () => {
  const database = await PrivatePostgres.start();
  onTestFinished(() => database.close());
  const daemon = await ownDaemon([
    `-store=${await database.url()}`,
    "-store-patience=1s",
    "-monitor-listen=127.0.0.1:0",
  ]);
  const monitor = await monitorOf(daemon);
  const health = new (makeGenericClientConstructor(healthService, "Health"))(
    daemon.address,
    credentials.createInsecure(),
  );
  onTestFinished(() => health.close());
  const probes = async () => [
    (await monitor("/readyz")).status,
    (await monitor("/livez")).status,
    await new Promise((resolve) => health.Check({}, (_, reply) => resolve(reply?.status))),
  ];
  expect(await probes()).toEqual([200, 200, "SERVING"]);
  const configuration = await uploadFiles(daemon.client, { "main.tf": "" });

  await database.stop();
  await expect.poll(probes, { timeout: 20_000 }).toEqual([503, 200, "NOT_SERVING"]);
  await expect(daemon.client.validate({ configuration })).rejects.toMatchObject({ code: "unavailable" });

  await database.start();
  await expect.poll(probes, { timeout: 20_000 }).toEqual([200, 200, "SERVING"]);
  expect((await daemon.client.validate({ configuration })).valid).toBe(true);
  expect(daemon.log().find(({ msg }) => msg === "store is away").error.message).toMatch(
    /^The store in .* cannot be used/,
  );
  expect(daemon.logText).not.toContain("horse");
});
