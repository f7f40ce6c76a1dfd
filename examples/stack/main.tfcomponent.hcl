# Three components that take two rounds: nobody knows the zones' ids until the network exists, and both the clusters and
# their providers go by those ids. It uses only the built-in provider, so it needs no account and no download. That
# provider takes no arguments, so what is unknown about it at first is which configurations there are.

required_providers {
  terraform = { source = "terraform.io/builtin/terraform" }
}

variable "zones" {
  description = "The first one is the gateway's."
  type        = list(string)
  default     = ["east", "west"]
}

provider "terraform" "global" {}

provider "terraform" "zone" {
  for_each = component.network.zone_names
}

component "network" {
  source    = "./network"
  inputs    = { zones = var.zones }
  providers = { terraform = provider.terraform.global }
}

component "cluster" {
  for_each = component.network.zone_names

  source    = "./cluster"
  inputs    = { zone = each.value }
  providers = { terraform = provider.terraform.zone[each.key] }
}

component "gateway" {
  source    = "./gateway"
  inputs    = { backends = [for cluster in component.cluster : cluster.endpoint] }
  providers = { terraform = provider.terraform.zone[component.network.zone_ids[var.zones[0]]] }
}

output "backends" {
  type  = list(string)
  value = component.gateway.backends
}
