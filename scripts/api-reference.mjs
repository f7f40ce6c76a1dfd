// Writes docs/api-reference.md from proto/api. With --check it only fails if that page is out of date.

import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createFileRegistry, fromBinary, ScalarType } from "@bufbuild/protobuf";
import { nestedTypes } from "@bufbuild/protobuf/reflect";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";

const PAGE = "docs/api-reference.md";

const image = execFileSync("node_modules/.bin/buf", ["build", "proto/api", "--output=-"], { maxBuffer: Infinity });
const files = [...createFileRegistry(fromBinary(FileDescriptorSetSchema, image)).files]
  .filter(isOurs)
  .sort((a, b) => (a.name < b.name ? -1 : 1));
const comments = new Map(files.flatMap(commentsOf));

const page = `${[
  "# API reference",
  "`npm run docs` generates this page from [proto/api](../proto/api). [The API](api.md) explains how the calls fit together.",
  files.flatMap((file) => file.services.map(link)).join(" · "),
  ...files.flatMap((file) => file.services.flatMap(service)),
  ...files.flatMap((file) => [`## ${file.proto.name}`, ...[...nestedTypes(file)].flatMap(type)]),
]
  .filter(Boolean)
  .join("\n\n")}\n`;

if (!process.argv.includes("--check")) {
  writeFileSync(PAGE, page);
} else if (!existsSync(PAGE) || readFileSync(PAGE, "utf8") !== page) {
  console.error(`${PAGE} does not match proto/api. Run "npm run docs".`);
  process.exitCode = 1;
}

function service(desc) {
  const rows = desc.methods.map((rpc) => [
    `\`${rpc.name}\``,
    `${rpc.proto.clientStreaming ? "stream of " : ""}${link(rpc.input)}`,
    `${rpc.proto.serverStreaming ? "stream of " : ""}${link(rpc.output)}`,
    about(rpc),
  ]);
  return [`## ${nameOf(desc)}`, about(desc), table(["RPC", "Takes", "Gives", "Does"], rows)];
}

function type(desc) {
  if (desc.kind === "message") return [`### ${nameOf(desc)}`, about(desc), fields(desc)];
  if (desc.kind !== "enum") return [];
  const rows = desc.values.map((value) => [`\`${value.name}\``, value.number, about(value)]);
  return [`### ${nameOf(desc)}`, about(desc), table(["Value", "Number", "Meaning"], rows)];
}

function fields(message) {
  const row = (field, indent = "") => [`${indent}\`${field.name}\``, field.number, typeOf(field), about(field)];
  const rows = message.members.flatMap((member) =>
    member.kind === "field"
      ? [row(member)]
      : [[`\`${member.name}\``, "", "oneof", about(member)], ...member.fields.map((field) => row(field, "↳ "))],
  );
  return table(["Field", "Number", "Type", "Meaning"], rows);
}

function typeOf(field) {
  const named = field.message ?? field.enum;
  const element = named ? link(named) : ScalarType[field.scalar].toLowerCase();
  if (field.fieldKind === "map") return `map of ${ScalarType[field.mapKey].toLowerCase()} to ${element}`;
  if (field.fieldKind === "list") return `repeated ${element}`;
  return field.proto.proto3Optional ? `optional ${element}` : element;
}

function table(header, rows) {
  if (rows.length === 0) return "";
  const line = (cells) => `| ${cells.map((cell) => String(cell).replaceAll("|", "\\|")).join(" | ")} |`;
  return [line(header), `|${"---|".repeat(header.length)}`, ...rows.map(line)].join("\n");
}

function link(desc) {
  return isOurs(desc.file) ? `[${nameOf(desc)}](#${nameOf(desc).toLowerCase().replaceAll(".", "")})` : desc.typeName;
}

function nameOf(desc) {
  return desc.typeName.slice(desc.file.proto.package.length + 1);
}

function isOurs(file) {
  return file.proto.package.startsWith("furrow.");
}

function about(desc) {
  return `${desc.deprecated ? "**Deprecated.** " : ""}${comments.get(desc.proto) ?? ""}`;
}

/** Pairs each declaration with its comment. A location's path is field numbers and indexes, from the file down. */
function commentsOf({ proto }) {
  return proto.sourceCodeInfo.location
    .filter(({ path, leadingComments }) => leadingComments && path.length % 2 === 0)
    .map(({ path, leadingComments }) => {
      let [node, schema] = [proto, FileDescriptorSetSchema.field.file.message];
      for (let i = 0; i < path.length; i += 2) {
        const field = schema.fields.find(({ number }) => number === path[i]);
        [node, schema] = [node[field.localName][path[i + 1]], field.message];
      }
      return [node, leadingComments.trim().replace(/\s*\n\s*/g, " ")];
    });
}
