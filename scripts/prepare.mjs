// What npm runs after installing a checkout and before packing one: builds the package.

import { execSync } from "node:child_process";
import { existsSync } from "node:fs";

// In a global install from a git URL, npm passes --global on to the clone's install, which so gets no build tools.
if (!existsSync("node_modules/.bin/buf")) {
  execSync("npm ci --global=false --prefix . --include=dev --ignore-scripts", { stdio: "inherit" });
}
execSync("npm run build", { stdio: "inherit" });
