import { text } from "../flags.js";

export const TELEMETRY_SETTINGS = {
  "monitor-listen": text("HOST:PORT", "Where to serve /metrics, /readyz and /livez, by plain HTTP and to anyone."),
  "otlp-endpoint": text("URL", "The OTLP/HTTP collector that gets spans, such as http://localhost:4318."),
};
