// Gives each test daemon a database of its own as its store, and the same one when it is launched again.

import { inject } from "vitest";
import { DaemonProcess } from "../support/daemon-process.js";
import { freshDatabase } from "../support/postgres.js";

const urls = new Map();
const { launch } = DaemonProcess.prototype;

DaemonProcess.prototype.launch = async function (flags = []) {
  if (!urls.has(this.home)) urls.set(this.home, freshDatabase(inject("postgres")));
  return launch.call(this, [`-store=${await urls.get(this.home)}`, "-store-lease=2s", ...flags]);
};
