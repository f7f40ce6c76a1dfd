#!/bin/sh
# Generates the Python package furrow.v1 from the API's protos. Usage: generate.sh DIRECTORY
set -eu

out=${1:?Name the directory to generate into.}
api=$(dirname "$0")/../../proto/api
plugin=$(command -v grpc_python_plugin) || {
  echo "grpc_python_plugin is missing. On Debian, install protobuf-compiler-grpc." >&2
  exit 1
}
mkdir -p "$out"
protoc -I "$api" --plugin=protoc-gen-grpc_python="$plugin" --python_out="$out" --grpc_python_out="$out" \
  "$api"/furrow/v1/*.proto
