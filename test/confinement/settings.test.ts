import { expect, it, onTestFinished, vi } from "vitest";
import { Boundary, parseHostPattern } from "../../src/confinement/index.js";
import { daemonInProcess } from "../support/daemon-in-process.js";
import { scratchDirectory } from "../support/scratch-directory.js";

it.each([
  ["example.test", "https://EXAMPLE.test/a", true],
  ["example.test", "postgres://example.test:5432", true],
  ["example.test", "https://example.test:5432", false],
  ["example.test", "https://a.example.test", false],
  ["Example.test:443", "https://example.test", true],
  ["example.test:443", "http://example.test", false],
  ["example.test:*", "ssh://example.test:2222", true],
  ["*.example.test", "https://a.b.example.test", true],
  ["*.example.test", "https://example.test", false],
  ["*.example.test", "https://badexample.test", false],
  ["*.example.test", "ssh://other.test%2f.example.test", false],
  ["bücher.test", "https://bücher.test", true],
  ["[::1]:8443", "https://[0::1]:8443", true],
  ["*", "https://example.test", true],
  ["*", "https://example.test:8443", false],
  ["*:*", "https://example.test:8443", true],
])("allow-host=%s, for %s, is %s", (pattern, url, isAllowed) => {
  const boundary = new Boundary(scratchDirectory(), { providers: [], hosts: [parseHostPattern(pattern)] });
  const check = expect(() => boundary.requireHost(new URL(url)));
  if (isAllowed) check.not.toThrow();
  else check.toThrow('"allow-host"');
});

it.each([
  ["allow-host", "https://example.test", "takes a host"],
  ["allow-host", "a*.example.test", "takes a host"],
  ["allow-host", "*.", "takes a host"],
  ["allow-host", "example.test:70000", "takes a host"],
  ["allow-provider", "aws", "takes a source"],
  ["allow-provider", "*/aws", "takes a source"],
  ["allow-env", "A*B*", "takes the name of a variable"],
  ["allow-env", "LD_PRELOAD", "cannot have LD_PRELOAD"],
  ["pass-env", "HOME", "cannot have HOME"],
  ["pass-env", "TF_VAR_password", "cannot have TF_VAR_password"],
  ["pass-env", "AWS_CONFIG_*", "AWS_CONFIG_FILE, whose value must be an absolute path"],
  ["cli-config", "missing.tfrc", "cannot be read"],
])("does not start with %s=%s", async (name, value, problem) => {
  vi.stubEnv("AWS_CONFIG_FILE", "relative");
  onTestFinished(() => void vi.unstubAllEnvs());
  await expect(daemonInProcess(scratchDirectory(), { [name]: value })).rejects.toThrow(problem);
});
