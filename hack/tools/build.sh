#!/usr/bin/env bash
# build.sh LABEL MODULE_DIR BINARY GO_BUILD_ARGUMENTS...
# Builds one Go program, and tells how far it has come. An interrupted build leaves no binary.
set -euo pipefail
label=$1 dir=$2 binary=$3
shift 3
readonly seconds_between_reports=15

# progress counts the packages that `go build -v` names, and passes on every other line.
progress() {
  local total=$1 compiled=0 due=$((SECONDS + seconds_between_reports)) line
  while IFS= read -r line; do
    if [[ $line == *[[:space:]]* ]]; then
      echo "$line"
      continue
    fi
    compiled=$((compiled + 1))
    if ((SECONDS >= due)); then
      echo "$label: $compiled of $total packages, $SECONDS s"
      due=$((SECONDS + seconds_between_reports))
    fi
  done
}

echo "$label: building $binary" >&2
stale=$(go list -C "$dir" -deps -f '{{if .Stale}}{{.ImportPath}}{{end}}' "$@" 2> >(sed '/^go: downloading/d' >&2) | wc -l)
trap 'rm -f "$binary.$$"' EXIT
go build -C "$dir" -v -o "$binary.$$" "$@" 2>&1 | progress $((stale)) >&2
mv "$binary.$$" "$binary"
echo "$label: built in $SECONDS s" >&2
