import { list, toggle } from "../flags.js";

export const ACCESS_SETTINGS = {
  listen: list("ADDR", "Where to listen: unix:PATH, or HOST:PORT. By default, the socket of your own daemon."),
  "insecure-loopback": toggle("Allow a port on loopback, where every user of this machine can run commands as you."),
};

/** The types of block that the settings file can have. */
export const ACCESS_BLOCKS: readonly string[] = [];
