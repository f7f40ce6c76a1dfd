// Each workload takes its size from `var.n`, and has an output `check` that both engines must agree on.

const SIZE = 'variable "n" { type = number }\n';

const root = (text) => ({ "main.tf": SIZE + text });

export const WORKLOADS = {
  flat: {
    size: 500,
    files: () =>
      root(`resource "terraform_data" "item" {
        for_each = toset(flatten([for a in range(var.n / 100) : [for b in range(100) : "k\${a}-\${b}"]]))
        input    = { name = each.key, tags = { team = "core", size = length(each.key) } }
      }
      output "check" { value = sha1(jsonencode([for item in terraform_data.item : item.output])) }`),
  },
  linked: {
    size: 500,
    files: () =>
      root(`resource "terraform_data" "disk" {
        count = var.n
        input = "disk-\${count.index}"
      }
      resource "terraform_data" "server" {
        count = var.n
        input = { disk = terraform_data.disk[count.index].output, next = element(terraform_data.disk[*].input, count.index + 1) }
      }
      output "check" { value = sha1(jsonencode(terraform_data.server[*].output)) }`),
  },
  compute: {
    size: 10_000,
    files: () =>
      root(`locals {
        rules = flatten([
          for a in range(var.n / 100) : [
            for b in range(100) : {
              name = format("rule-%04d-%03d", a, b)
              cidr = cidrsubnet("10.0.0.0/8", 18, a * 100 + b)
              port = 1000 + (a * 31 + b * 17) % 5000
              tags = merge({ env = ["dev", "test", "prod"][b % 3] }, { owner = "team-\${a % 7}" })
            }
          ]
        ])
        by_name  = { for r in local.rules : r.name => r }
        by_owner = { for r in local.rules : r.tags.owner => r.name... }
        lines    = [for name, r in local.by_name : "\${upper(replace(name, "/-0+/", "-"))} \${r.cidr}:\${r.port}" if lookup(r.tags, "env", "") != "test"]
        ports    = toset([for r in local.rules : r.port])
      }
      output "check" { value = sha1(jsonencode([local.by_owner, sort(local.lines), local.ports])) }`),
  },
  modules: {
    size: 300,
    files: () => ({
      ...root(`module "service" {
        source = "./service"
        count  = var.n
        name   = "service-\${count.index}"
        port   = 1024 + count.index
      }
      output "check" { value = sha1(jsonencode([for s in module.service : [s.url, s.tags]])) }`),
      "service/main.tf": `variable "name" { type = string }
      variable "port" {
        type = number
        validation {
          condition     = var.port >= 1024
          error_message = "Use an unprivileged port."
        }
      }
      locals { tags = merge({ team = "core" }, { Name = title(var.name) }) }
      resource "terraform_data" "host" { input = "\${var.name}.internal" }
      resource "terraform_data" "listener" { input = format("https://%s:%d", terraform_data.host.output, var.port) }
      output "url" { value = terraform_data.listener.output }
      output "tags" { value = local.tags }`,
    }),
  },
  "aws-small": {
    size: 8,
    aws: true,
    files: () =>
      root(`resource "aws_vpc" "main" { cidr_block = "10.0.0.0/16" }
      resource "aws_subnet" "zone" {
        count      = var.n
        vpc_id     = aws_vpc.main.id
        cidr_block = cidrsubnet(aws_vpc.main.cidr_block, 8, count.index)
      }
      output "check" { value = sha1(jsonencode(aws_subnet.zone[*].cidr_block)) }`),
  },
  "aws-calls": {
    size: 1000,
    aws: true,
    files: () =>
      root(`data "aws_iam_policy_document" "reader" {
        count = var.n
        statement {
          actions   = ["s3:GetObject", "s3:ListBucket"]
          resources = ["arn:aws:s3:::bucket-\${count.index}/*"]
        }
      }
      output "check" { value = sha1(jsonencode(data.aws_iam_policy_document.reader[*].json)) }`),
  },
  small: {
    size: 20,
    files: () =>
      root(`resource "terraform_data" "item" {
        count = var.n
        input = { name = "item-\${count.index}", tags = { team = "core" } }
      }
      output "check" { value = length(terraform_data.item) }`),
  },
};

const NAMES = Array.from({ length: 60 }, (_, i) => `v${i}`);

/** Module calls that are written out, each with 60 variables. Only its scaling is measured. */
export const WIDE = {
  files(calls) {
    const call = (_, i) => `module "m${i}" {\nsource = "./m"\n${NAMES.map((name) => `${name} = "${i}"\n`).join("")}}\n`;
    return {
      ...root(`${Array.from({ length: calls }, call).join("")}output "check" { value = module.m0.out }`),
      "m/main.tf": `${NAMES.map((name) => `variable "${name}" { type = string }\n`).join("")}
      resource "terraform_data" "item" { input = var.v0 }
      output "out" { value = terraform_data.item.output }`,
    };
  },
};
