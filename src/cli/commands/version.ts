import { thisBuild } from "../../build/index.js";
import { harmless } from "../../diagnostics/index.js";
import { toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { jsonText } from "../ui/json-text.js";
import { viewOf } from "../ui/reporter.js";

export const version = defineCommand({
  description:
    "Shows Furrow's version, the version of Terraform whose language it implements, and the providers that the " +
    "lock file selects.",
  operands: [],
  output: "data",
  flags: { json: toggle("Print one JSON object.") },

  async run({ flags }, context) {
    const { terminal, reporter } = context;
    const own = thisBuild().version;
    const { client, scope } = await context.open({}).catch((thrown: unknown) => {
      if (!flags.json) terminal.print(`Furrow v${own}\n`);
      throw thrown;
    });
    const [daemon, locks] = await Promise.all([context.handshake(), client.getLocks(scope)]);
    // A broken lock file is no reason to keep the versions from a tool that asks for them first.
    for (const diagnostic of locks.diagnostics) reporter.report({ ...viewOf(diagnostic), severity: "warning" });

    if (flags.json) {
      const result = {
        terraform_version: daemon.languageVersion,
        furrow_version: own,
        platform: daemon.platform,
        provider_selections: Object.fromEntries(locks.providers.map((lock) => [lock.source, lock.version])),
        terraform_outdated: false,
      };
      terminal.print(jsonText(result));
      return 0;
    }
    const lines = [
      // Tools take the first version that they see for Terraform's, and some want these two words to begin the text.
      `Terraform v${daemon.languageVersion} language`,
      `implemented by Furrow v${own}`,
      `on ${daemon.platform}`,
      ...(daemon.version === own ? [] : [`through a daemon of Furrow v${daemon.version}`]),
      ...locks.providers.map((lock) => `+ provider ${lock.source} v${lock.version}`),
    ];
    terminal.print(harmless(`${lines.join("\n")}\n`));
    return 0;
  },
});
