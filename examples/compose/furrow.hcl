# The settings of every daemon in compose.yaml. The store's URL has a password, and comes from FURROW_SERVE_STORE.

listen         = ["unix:/run/furrow/furrow.sock", "0.0.0.0:7443"]
monitor_listen = "0.0.0.0:9464"

tls_cert      = "secrets/server.pem"
tls_key       = "secrets/server.key"
tls_client_ca = "secrets/ca.pem"
store_keys    = "secrets/store.keys"

# An allowed provider runs with the daemon's rights: see docs/confinement.md.
allow_provider = ["hashicorp/random"]
allow_host     = ["registry.terraform.io", "releases.hashicorp.com"]

grant {
  callers    = ["cert:admin"]
  workspaces = ["*"]
  role       = "admin"
  secrets    = true
}

grant {
  callers    = ["cert:ci"]
  workspaces = ["demo/*"]
  role       = "apply"
}
