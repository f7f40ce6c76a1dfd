import type { Settings } from "../settings/index.js";
import type { OpenStore } from "../store/index.js";
import type { Log } from "./log.js";
import type { Observer } from "./telemetry/observer.js";

/** What every part of the main thread is given. */
export interface Foundations {
  readonly home: string;
  readonly settings: Settings;
  readonly store: OpenStore;
  readonly log: Log;
  readonly observers: readonly Observer[];
}
