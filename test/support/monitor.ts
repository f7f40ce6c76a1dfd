import { expect } from "vitest";

/** Fetches paths from a daemon that was started with `-monitor-listen=127.0.0.1:0`. */
export async function monitorOf(daemon) {
  const line = () => daemon.log().findLast(({ msg }) => msg === "serving metrics");
  await expect.poll(line).toBeDefined();
  const { port } = line().address;
  return (path) => fetch(`http://127.0.0.1:${port}${path}`);
}
