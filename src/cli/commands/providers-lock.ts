import { list, text, toggle, unsupported } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { followInstall } from "../installing.js";

export const lock = defineCommand({
  description:
    "Adds the hashes of providers' packages to .terraform.lock.hcl, for any platforms, and installs nothing. " +
    "It asks each provider's own registry, whatever the CLI configuration says.",
  operands: ["[PROVIDER...]"],
  output: "prose",
  flags: {
    platform: list("OS_ARCH", "Lock the packages for this platform, and not this machine's. May be repeated."),
    "fs-mirror": text("DIR", "Ask this filesystem mirror in place of the registries."),
    "net-mirror": text("URL", "Ask this network mirror in place of the registries."),
    // Furrow's own cache is always used.
    "enable-plugin-cache": toggle(undefined),
    "test-directory": unsupported("Furrow does not read test files."),
  },

  async run({ flags, operands }, context) {
    const opened = await context.open({ configuration: "modules" });
    const events = opened.client.lockProviders({
      ...opened.scope,
      platforms: [...flags.platform],
      providers: [...operands],
      filesystemMirror: flags["fs-mirror"],
      networkMirror: flags["net-mirror"],
    });
    return (await followInstall(context, opened, events)) ? 0 : 1;
  },
});
