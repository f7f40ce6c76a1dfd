export { type StoreSources, storeTasks } from "./maintenance/index.js";
export type { Daemon, ServeOptions } from "./options.js";
export { AddressInUse, ServeError } from "./options.js";
export { serve } from "./serve.js";
