import { X509Certificate } from "node:crypto";
import type { ProtocolVersion } from "../processes.js";

export interface Handshake {
  readonly protocol: ProtocolVersion;
  readonly target: string;
  /** The path of its unix socket, if it listens on one. */
  readonly socket: string | undefined;
  readonly serverCertificate: string;
}

/**
 * Reads a plugin's first line: `1|protocol|network|address|grpc|certificate`. What it throws is a clause about the
 * plugin, for users.
 */
export function parseHandshake(line: string): Handshake {
  const [core, version = "", network, address, transport, certificate] = line.trim().split("|");
  if (core !== "1" || !address) throw new Error("its first line was not a plugin's handshake");
  const protocol = Number(version);
  if (protocol !== 5 && protocol !== 6) {
    throw new Error(`it speaks plugin protocol ${version}, and Furrow speaks 5 and 6: use another version of it`);
  }
  if (transport !== "grpc" || (network !== "unix" && network !== "tcp")) {
    throw new Error("it does not offer gRPC on a unix socket or TCP");
  }
  const socket = network === "unix" ? address : undefined;
  const target = socket === undefined ? address : `unix:${socket}`;
  return { protocol, target, socket, serverCertificate: asPem(certificate ?? "") };
}

function asPem(unpaddedBase64: string): string {
  try {
    return new X509Certificate(Buffer.from(unpaddedBase64, "base64")).toString();
  } catch {
    throw new Error("its handshake held no valid certificate for mutual TLS");
  }
}
