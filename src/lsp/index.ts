export { serveEditor } from "./server.js";
export type { Caller } from "./workspace/settings.js";
