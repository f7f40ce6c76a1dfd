import { duration, limit, list, path, toggle, withDefault } from "../flags.js";

export const ACCESS_SETTINGS = {
  listen: list("ADDR", "Where to listen: unix:PATH, or HOST:PORT. By default, the socket of your own daemon."),
  "tls-cert": path("FILE", "The certificate of the daemon's ports, with its chain, as PEM."),
  "tls-key": path("FILE", "That certificate's private key, as PEM."),
  "tls-client-ca": path("FILE", "The authorities whose client certificates name a caller, as PEM."),
  "insecure-loopback": toggle(
    "Let a port on loopback do without TLS. Unless callers authenticate, every user of this machine can then run " +
      "commands as you.",
  ),
  keepalive: withDefault("20s", duration("How often a port's peers are pinged, and how long they have to answer.")),
  "audit-log": path("FILE", "Where to record every call. By default, remote callers' calls go to the log."),
  "max-request-mb": limit(256, "The size of one request message."),
  "max-request-fields": limit(2_000_000, "The fields and list elements, at any depth, in all that one call sends."),
  "max-requests-per-second": limit(5000, "How many calls each remote caller may start in a second."),
  "max-open-calls": limit(1000, "How many calls each remote caller may have open at once."),
};

/** The types of block that the settings file can have. */
export const ACCESS_BLOCKS: readonly string[] = ["token", "oidc", "grant"];
