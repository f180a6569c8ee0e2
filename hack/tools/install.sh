#!/usr/bin/env bash
# Builds tools from the modules beside this script and links them into bin/tools.
# Binaries live in the user's cache folder, keyed by their module's go.mod, so that every clone shares them.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
links=$here/../../bin/tools
cache=${FORESAIL_TOOL_CACHE:-$(dirname "$(go env GOCACHE)")/foresail}
export CGO_ENABLED=0 GOWORK=off

version_of() { awk -v module="$2" '$1 == module { print $2; exit } $2 == module { print $3; exit }' "$here/$1/go.mod"; }

# Without a stamped version, `kubectl version` and Helm cannot parse the server's answer.
kubernetes_stamp() {
  local version minor package
  version=$(version_of kubernetes k8s.io/kubernetes)
  minor=$(cut -d. -f2 <<<"$version")
  for package in k8s.io/component-base/version k8s.io/client-go/pkg/version; do
    printf -- '-X %s.%s ' "$package" "gitVersion=$version" "$package" gitMajor=1 "$package" "gitMinor=$minor"
  done
}

install_tool() {
  local name=$1 module package tags='' stamp=''
  case $name in
    kube-apiserver | kube-controller-manager | kubectl)
      module=kubernetes package=k8s.io/kubernetes/cmd/$name stamp=$(kubernetes_stamp) ;;
    etcd) module=kubernetes package=go.etcd.io/etcd/server/v3 ;;
    prometheus) module=prometheus package=github.com/prometheus/prometheus/cmd/prometheus tags=remove_all_sd ;;
    victoria-metrics) module=victoriametrics package=github.com/VictoriaMetrics/VictoriaMetrics/app/victoria-metrics ;;
    golangci-lint) module=lint package=github.com/golangci/golangci-lint/v2/cmd/golangci-lint ;;
    controller-gen) module=codegen package=sigs.k8s.io/controller-tools/cmd/controller-gen ;;
    helm) module=helm package=helm.sh/helm/v4/cmd/helm ;;
    *) echo "install.sh: unknown tool $name" >&2; return 2 ;;
  esac

  local binary
  binary=$cache/$module-$(cksum <"$here/$module/go.mod" | cut -d' ' -f1)/$name
  if [[ $module == kubernetes && -x ${KUBEBUILDER_ASSETS:-/nonexistent}/$name ]]; then
    binary=$KUBEBUILDER_ASSETS/$name
  elif [[ ! -x $binary ]]; then
    echo "Building $name from source. This happens once and can take several minutes." >&2
    local started=$SECONDS
    go build -C "$here/$module" -tags "$tags" -ldflags "-s -w $stamp" -o "$binary.$$" "$package"
    mv "$binary.$$" "$binary"
    echo "Built $name in $((SECONDS - started)) s." >&2
  fi
  mkdir -p "$links"
  ln -sfn "$binary" "$links/$name"
}

for tool in "$@"; do install_tool "$tool"; done
