#!/bin/sh
# Makes what compose.yaml needs in secrets/: an authority, certificates, the store's key and the database's password.
set -eu
cd "$(dirname "$0")"

# It fails if they exist, since a new key could not read the store. Only you can enter the directory.
mkdir -m 700 secrets
cd secrets
mkdir daemon

certificate() {
  name=$1
  shift
  openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 365 \
    -subj "/CN=$name" -keyout "$name.key" -out "$name.pem" "$@"
}
signed() {
  certificate "$@" -CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE
}

certificate ca
signed server -addext extendedKeyUsage=serverAuth -addext subjectAltName=DNS:localhost,IP:127.0.0.1
signed admin -addext extendedKeyUsage=clientAuth
signed ci -addext extendedKeyUsage=clientAuth

mv server.pem server.key daemon
cp ca.pem daemon
openssl rand -base64 32 >daemon/store.keys
# The containers' user is not you.
chmod -R a+rX daemon

password=$(openssl rand -hex 24)
echo "POSTGRES_PASSWORD=$password" >postgres.env
echo "FURROW_SERVE_STORE=postgres://furrow:$password@postgres/furrow" >store.env
