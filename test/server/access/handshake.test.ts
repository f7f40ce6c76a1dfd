import { expect, test } from "vitest";
import { Role } from "../../../src/gen/furrow/v1/setup_pb.js";
import { SETTINGS } from "../../../src/settings/index.js";
import { sharedRemoteDaemon } from "../../support/remote.js";

const daemon = sharedRemoteDaemon({
  callers: {
    viewer: { role: "read", workspaces: ["a/*", "b"] },
    deployer: [
      { role: "apply", workspaces: ["a/*"] },
      { role: "read", other_states: true, secrets: true },
    ],
  },
  settings: { max_request_mb: 3 },
});

test("the socket's caller is local, and has every right", async () => {
  expect(await daemon.client.handshake()).toMatchObject({
    caller: "local",
    capabilities: ["upload", "local-paths", "provisioners", "secrets"],
    grants: [{ role: Role.ADMIN, workspaces: ["*"], secrets: true, otherStates: true }],
  });
  expect((await daemon.client.getStatus()).addresses).toEqual([daemon.address, daemon.port]);
});

test("a remote caller is told its name, its grants and what is true for it", async () => {
  expect(await (await daemon.clientOf("viewer")).handshake()).toMatchObject({
    caller: "token:viewer",
    capabilities: ["upload"],
    grants: [{ role: Role.READ, workspaces: ["a/*", "b"], secrets: false, otherStates: false }],
  });
  expect(await (await daemon.clientOf("deployer")).handshake()).toMatchObject({
    capabilities: ["upload", "secrets"],
    grants: [{ role: Role.APPLY }, { role: Role.READ, workspaces: [], secrets: true, otherStates: true }],
  });
});

test("every limit is told by the name of its setting", async () => {
  const { limits } = await (await daemon.clientOf("viewer")).handshake();
  expect(limits).toMatchObject({ maxRequestBytes: 3 << 20, settings: { "max-request-mb": 3n } });
  const names = Object.keys(SETTINGS).filter((name) => name.startsWith("max-"));
  expect(Object.keys(limits.settings).sort()).toEqual(names.sort());
});
