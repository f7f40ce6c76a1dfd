import { expect, test } from "vitest";
import { sharedDaemon } from "./support.js";

const daemon = sharedDaemon();

// HTTP/2 servers drop a connection after about a thousand resets in quick succession.
test("a connection outlasts thousands of calls", async () => {
  let answered = 0;
  for (let round = 0; round < 100; round++) {
    answered += (await Promise.all(Array.from({ length: 20 }, () => daemon.client.handshake()))).length;
  }
  expect(answered).toBe(2000);
});
