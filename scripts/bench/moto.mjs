// The real AWS provider's workloads run against moto on loopback, and against nothing else.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

export const AWS_PROVIDER = `provider "aws" {
  region                      = "us-east-1"
  skip_credentials_validation = true
  skip_metadata_api_check     = true
  s3_use_path_style           = true
  max_retries                 = 1
}`;

export async function startMoto() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));

  const child = spawn("moto_server", ["-H", "127.0.0.1", "-p", String(port)], { stdio: "ignore" });
  child.unref();
  process.on("exit", () => child.kill());
  const url = `http://127.0.0.1:${port}`;
  const reset = () => fetch(`${url}/moto-api/reset`, { method: "POST", headers: { connection: "close" } });
  for (let tries = 0; !(await reset().catch(() => false)); tries++) {
    if (tries === 300) throw new Error("moto_server did not start");
    await sleep(200);
  }
  const variables = {
    AWS_ENDPOINT_URL: url,
    AWS_ACCESS_KEY_ID: "test",
    AWS_SECRET_ACCESS_KEY: "test",
    AWS_EC2_METADATA_DISABLED: "true",
  };
  return { variables, reset };
}
