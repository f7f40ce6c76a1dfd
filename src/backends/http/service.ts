import { type LockInfo, parseLockInfo } from "../lock-info.js";
import type { Refused, RemoteLock, RemoteState, ServiceOptions, StateService } from "../remote/service.js";
import { invalidSetting } from "../settings/settings.js";
import { expectStatus, HttpClient, variableFor } from "./client.js";

/** The `http` backend: one state at a URL, with a lock at two others. */
export function openHttp(options: ServiceOptions): StateService {
  const { settings } = options;
  const url = (name: string): URL | undefined => settings.url(name, variableFor(name));
  const method = (name: string, usual: string): string => settings.text(name, variableFor(name)) ?? usual;
  const address = url("address") ?? new URL(settings.required("address", variableFor("address")));
  const [lockAddress, unlockAddress] = [url("lock_address"), url("unlock_address")];
  if (lockAddress && !unlockAddress) throw invalidSetting("lock_address", 'needs an "unlock_address"');
  const client = new HttpClient(options, [address, lockAddress, unlockAddress]);

  const write = async (bytes: Buffer, lockId?: string): Promise<void> => {
    const target = new URL(address);
    if (lockId) target.search += `${target.search && "&"}ID=${lockId}`;
    expectStatus(await client.send(method("update_method", "POST"), target, bytes), 200, 201, 204);
  };
  const unlock = async (holder: Partial<LockInfo>): Promise<boolean> => {
    if (!unlockAddress) return false;
    const body = Buffer.from(JSON.stringify(holder));
    expectStatus(await client.send(method("unlock_method", "UNLOCK"), unlockAddress, body), 200);
    return true;
  };
  const lock = async (info: LockInfo): Promise<RemoteLock | Refused> => {
    if (!lockAddress) return { write, release: async () => {} };
    const reply = await client.send(method("lock_method", "LOCK"), lockAddress, Buffer.from(JSON.stringify(info)));
    expectStatus(reply, 200, 409, 423);
    if (reply.status !== 200) return { holder: parseLockInfo(reply.body.toString()) };
    return { write: (bytes) => write(bytes, info.ID), release: async () => void (await unlock(info)) };
  };

  const state: RemoteState = {
    // A query may hold a token.
    location: address.origin + address.pathname,
    identity: ["http", address.origin + address.pathname + address.search],
    async read() {
      const reply = await client.send("GET", address);
      expectStatus(reply, 200, 204, 404);
      return reply.status === 200 ? reply.body : undefined;
    },
    delete: async () => expectStatus(await client.send("DELETE", address), 200),
    lock,
    unlock: lockAddress && unlock,
  };
  return { secrets: client.secrets, state: () => state };
}
