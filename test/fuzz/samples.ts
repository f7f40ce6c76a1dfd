// Valid inputs for the mutations to start from.

export const MODULE = `
terraform {
  required_version = ">= 1.0, < 2.0"
  required_providers {
    aws = { source = "hashicorp/aws", version = "~> 5.0", configuration_aliases = [aws.west] }
  }
  backend "local" { path = "a.tfstate" }
}
provider "aws" { alias = "east" }
variable "zones" {
  type      = list(object({ name = string, size = optional(number, 2 * 3), tags = optional(map(any), {}) }))
  default   = [{ name = "a\${1 + 1}" }]
  sensitive = true
  validation {
    condition     = length(var.zones) > 0
    error_message = "None."
  }
}
resource "aws_vpc" "main" {
  for_each   = { for zone in var.zones : zone.name => zone... if zone.size > 1 }
  provider   = aws.east
  depends_on = [module.child]
  dynamic "rule" {
    for_each = each.value[*].tags
    content { port = rule.key }
  }
  lifecycle {
    ignore_changes       = [tags["a"], rule[0].port]
    replace_triggered_by = [aws_vpc.other[each.key].id]
  }
  provisioner "local-exec" { when = destroy }
}
module "child" {
  source    = "./child"
  count     = 2
  providers = { aws = aws.east }
}
moved {
  from = module.old[0].aws_vpc.a["x"]
  to   = aws_vpc.main["x"]
}
import {
  to = aws_vpc.main["y"]
  id = "vpc-1"
}
removed {
  from = aws_vpc.gone
  lifecycle { destroy = false }
}
output "id" { value = aws_vpc.main.*.id }
`;

export const JSON_MODULE = JSON.stringify({
  "//": "A comment",
  terraform: { required_providers: { aws: { source: "hashicorp/aws", version: "5.0.0" } } },
  variable: { a: { type: "map(list(number))", default: { k: [1, 2.5e3] }, nullable: false } },
  locals: { b: "${var.a.k[0]} %{if true}é%{endif}", c: [null, { "${1}": true }] },
  resource: {
    aws_vpc: { main: [{ count: 2, depends_on: ["module.child"], lifecycle: { ignore_changes: ["tags"] } }] },
  },
  module: { child: { source: "./child", providers: { aws: "aws" } } },
  moved: [{ from: "aws_vpc.old", to: "aws_vpc.main[0]" }],
  output: { d: { value: "${local.b}", sensitive: true } },
});

export const EXPRESSIONS = [
  '[for k, v in { a = 1, "b" : -2.5e3 } : "${k}=${v % 7 * 2 / 3}" if !(v >= 1 && true || false)][0]',
  'true ? [{ a = [1, null] }][*].a.0 : ["\\u00e9\\n"]',
  "<<-E\n  a ${~ 1 + 2 } $${b}\n  %{ for x in [1, 2] ~}\n${x}%{ endfor }\n  E\n",
  'provider::a::b(module.c["d"].e[0], [1]...)',
];

export const TEMPLATES = [
  'a ${"b${1}"} %%{ %{ if 1 < 2 ~} c\r\n%{~ else }d%{ endif }%{ for k, v in { e = 1 } }${k}%{ endfor }',
];

export const VARIABLES = `variable "plain" {}\nvariable "secret" { sensitive = true }\nvariable "typed" { type = set(any) }`;

export const VARIABLE_FILES = [
  'plain = { a = [1, 2 * 3], b = <<E\nx\nE\n}\nsecret = "hunter2" # c\ntyped = [for x in [1] : "${x}"]\nother = null\n',
  '{"plain": {"a": [1, 2.5]}, "secret": "hunter2", "typed": ["\\u00e9"], "other": null}',
];

export const LOCK_FILE = `# A comment.

provider "registry.terraform.io/hashicorp/aws" {
  version     = "5.1.0-beta1"
  constraints = ">= 4.0.0, ~> 5.1, != 5.0.1"
  hashes = [
    "h1:AAAA",
    "zh:0123",
  ]
}
`;

export const CLI_CONFIGS = [
  `credentials "a.example" { token = "t\\"" } /* c */
note = <<E
text
E
provider_installation {
  dev_overrides { "hashicorp/aws" = "/a" }
  filesystem_mirror {
    path    = "/b"
    include = ["example.com/*/*", "hashicorp/aws"]
  }
  direct { exclude = ["*/*"] }
}`,
  '{"provider_installation": [{"filesystem_mirror": [{"path": "/b", "include": ["a/*"]}], "direct": {}}]}',
];

/** Each is a type and a value of it, in JSON. */
export const TYPED_VALUES = [
  [
    '["object",{"a":["list","number"],"b":["map","bool"],"c":["set","string"],"d":["tuple",["string","dynamic"]]}]',
    '{"a":[1,-2.5,1e30],"b":{"k":true},"c":["é",null],"d":["x",{"type":["set",["list","number"]],"value":[[1],[]]}]}',
  ],
  ['["list","dynamic"]', '[{"type":["map","string"],"value":{"a":"b"}},{"type":["map","string"],"value":null}]'],
  ['["set",["object",{"a":"dynamic"}]]', '[{"a":{"value":1,"type":"number"}},{"a":{"value":2,"type":"number"}}]'],
];
