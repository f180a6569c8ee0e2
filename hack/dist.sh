#!/usr/bin/env bash
# Builds the release archives. Run it as `make dist`.
set -euo pipefail
version=$1 ldflags=$2
cd "$(dirname "$0")/.."
mkdir -p dist

for platform in linux/amd64 linux/arm64 darwin/amd64 darwin/arm64; do
  name=foresail_${version}_${platform/\//_}
  mkdir -p "dist/$name"
  CGO_ENABLED=0 GOOS=${platform%/*} GOARCH=${platform#*/} go build -trimpath -ldflags "$ldflags" -o "dist/$name/foresail" .
  ln -sf foresail "dist/$name/kubectl-foresail"
  cp LICENSE README.md "dist/$name"
  tar -C dist -czf "dist/$name.tar.gz" "$name"
  rm -r "dist/$name"
  echo "dist/$name.tar.gz"
done
cd dist
if command -v sha256sum >/dev/null; then sha256sum ./*.tar.gz; else shasum -a 256 ./*.tar.gz; fi >checksums.txt
