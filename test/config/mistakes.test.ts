import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { loadFiles, placeOf } from "../support/configuration.js";

const cases = readFileSync(new URL("fixtures/mistakes.txt", import.meta.url), "utf8")
  .split(/^=== /m)
  .slice(1)
  .map((text) => {
    const [, name, content, places] = /^(.*)\n([\s\S]*)^--> (.*)$/m.exec(text);
    const [main, ...others] = content.split(/^-- (.*) --\n/m);
    const files = { "main.tf": main };
    for (let i = 0; i < others.length; i += 2) files[others[i]] = others[i + 1];
    return { name, files, places: places === "none" ? [] : places.split(", ") };
  });

test.each(cases)("$name", ({ files, places }) => {
  const found = new Set(loadFiles(files).diagnostics.map(placeOf));
  expect([...found].sort()).toEqual(places.sort());
});
