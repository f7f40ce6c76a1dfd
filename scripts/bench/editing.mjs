// The time from an edit to its diagnostics, through a real `furrow lsp`, with the AWS provider's schema.

import { execFileSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { Editor } from "../../test/support/editor.mjs";
import { directoryWith, ENVIRONMENT, FURROW, median, printTable, withDaemon } from "./stage.mjs";

const LINES = 2000;
const EDITS = 200;
const PAUSE_MS = 50;
const TARGET_MS = 100;

/** The provider is only asked for its schema. Were it asked for more, it would find a closed port. */
const NO_CLOUD = {
  AWS_ENDPOINT_URL: "http://127.0.0.1:1",
  AWS_ACCESS_KEY_ID: "test",
  AWS_SECRET_ACCESS_KEY: "test",
  AWS_EC2_METADATA_DISABLED: "true",
};

const HEAD = `terraform {
  required_providers {
    aws = { source = "hashicorp/aws" }
  }
}

variable "env" {
  default = "live"
}

resource "aws_vpc" "main" {
  cidr_block = "10.0.0.0/16"
}
`;

const service = (n) => `
locals {
  name_${n} = "\${var.env}-service-${n}"
}

resource "aws_subnet" "s${n}" {
  vpc_id     = aws_vpc.main.id
  cidr_block = cidrsubnet(aws_vpc.main.cidr_block, 8, ${n})
  tags       = { Name = local.name_${n} }
}

resource "aws_security_group" "s${n}" {
  name   = local.name_${n}
  vpc_id = aws_vpc.main.id
}

resource "aws_instance" "s${n}" {
  count                  = 2
  ami                    = "ami-12345678"
  instance_type          = "t3.micro"
  subnet_id              = aws_subnet.s${n}.id
  vpc_security_group_ids = [aws_security_group.s${n}.id]
  root_block_device {
    volume_size = 20
  }
}

resource "aws_s3_bucket" "s${n}" {
  bucket = lower("\${local.name_${n}}-data")
}

output "addresses_${n}" {
  value = aws_instance.s${n}[*].private_ip
}
`;

export async function editing() {
  if (!process.env.PROVIDER_MIRROR) return console.log("editing: not run, as PROVIDER_MIRROR is not set.\n");
  let text = HEAD;
  for (let n = 0; text.split("\n").length <= LINES; n++) text += service(n);
  const directory = directoryWith({ "main.tf": text });

  await withDaemon(async ({ address }) => {
    const env = { ...ENVIRONMENT, ...NO_CLOUD, FURROW_ADDR: address };
    const [program, cli] = FURROW;
    execFileSync(program, [cli, "init", "-input=false"], { cwd: directory, env });
    const editor = await new Editor(cli, directory, env).initialize();
    try {
      const first = await timed(editor, text, true);
      const times = [];
      for (let edit = 0; edit < EDITS; edit++) {
        await sleep(PAUSE_MS);
        // No text comes twice, and every other one has a mistake that only the schema shows.
        const valid = edit % 2 === 1;
        const line = `volume_${valid ? "size" : "sise"} = ${100 + edit}`;
        times.push(await timed(editor, text.replace("volume_size = 20", line), valid));
      }
      const p95 = times.toSorted((a, b) => a - b)[Math.ceil(EDITS * 0.95) - 1];
      printTable(
        ["Lines", "First diagnostics", "Edit, median", "Edit, p95", "Edit, slowest", `p95 under ${TARGET_MS} ms`],
        [
          [
            text.split("\n").length - 1,
            ...[first, median(times), p95, Math.max(...times)].map((ms) => `${ms.toFixed(0)} ms`),
            p95 < TARGET_MS ? "yes" : "no",
          ],
        ],
      );
    } finally {
      await editor.quit();
    }
  });
}

async function timed(editor, text, valid) {
  const start = performance.now();
  const diagnostics = await editor.type("main.tf", text);
  const elapsed = performance.now() - start;
  const expected = valid
    ? diagnostics.length === 0
    : diagnostics.some(({ message }) => message.includes("volume_sise"));
  if (!expected) throw new Error(`Wrong diagnostics: ${JSON.stringify(diagnostics.slice(0, 3))}`);
  return elapsed;
}
