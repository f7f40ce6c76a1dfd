import type { Socket } from "node:net";

const MAX_STRANGERS = 512;

type Ends = Partial<Pick<Socket, "remoteAddress" | "remotePort" | "localAddress" | "localPort">>;

/** The connections that no caller has used yet. The oldest gives way, so that idle ones cannot shut callers out. */
export class Strangers {
  readonly #sockets = new Map<string, Socket>();

  add(socket: Socket): void {
    const key = keyOf(socket);
    this.#sockets.set(key, socket);
    socket.on("close", () => this.#sockets.get(key) === socket && this.#sockets.delete(key));
    for (const [oldestKey, oldest] of this.#sockets) {
      if (this.#sockets.size <= MAX_STRANGERS) break;
      this.#sockets.delete(oldestKey);
      oldest.destroy();
    }
  }

  recognise(connection: Ends): void {
    this.#sockets.delete(keyOf(connection));
  }
}

function keyOf({ remoteAddress, remotePort, localAddress, localPort }: Ends): string {
  return `${remoteAddress} ${remotePort} ${localAddress} ${localPort}`;
}
