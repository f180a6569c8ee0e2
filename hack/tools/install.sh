#!/usr/bin/env bash
# Builds tools from the modules beside this script and links them into bin/tools.
# Binaries live in the user's cache folder, keyed by their module's go.mod, so that every clone shares them.
# With --or-installed, a program on the PATH takes the place of one that is not built yet, if its version fits.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
links=${FORESAIL_TOOL_LINKS:-$here/../../bin/tools}
cache=${FORESAIL_TOOL_CACHE:-$(dirname "$(go env GOCACHE)")/foresail}
export CGO_ENABLED=0 GOWORK=off

version_of() { awk -v module="$2" '$1 == module { print $2; exit } $2 == module { print $3; exit }' "$here/$1/go.mod"; }
kubernetes_version=$(version_of kubernetes k8s.io/kubernetes)
kubernetes_minor=$(cut -d. -f2 <<<"$kubernetes_version")

# Without a stamped version, `kubectl version` and Helm cannot parse the server's answer.
kubernetes_stamp() {
  local package field
  for package in k8s.io/component-base/version k8s.io/client-go/pkg/version; do
    for field in "gitVersion=$kubernetes_version" gitMajor=1 "gitMinor=$kubernetes_minor"; do
      printf -- '-X %s.%s ' "$package" "$field"
    done
  done
}

# fits succeeds if the tool is on the PATH, with a major and minor version that can stand in for the module's.
fits() {
  local name=$1 ask=--version oldest newest
  case $name in
    kube-apiserver | kube-controller-manager) oldest=1.$kubernetes_minor newest=$oldest ;;
    kubectl) oldest=1.$((kubernetes_minor - 1)) newest=1.$((kubernetes_minor + 1)) ask='version --client' ;;
    etcd) oldest=3.6 newest=3.999 ;;
    prometheus) oldest=2.42 newest=3.999 ;;
    helm) oldest=4.0 newest=4.999 ask='version --short' ;;
    kind) oldest=0.33 newest=0.999 ;;
    *) return 1 ;;
  esac
  # A link of ours would come to point at itself.
  [[ ! $(dirname "$(command -v "$name")") -ef $links ]] || return 1
  # shellcheck disable=SC2086 # ask holds several words
  [[ $("$name" $ask 2>&1) =~ ([0-9]+\.[0-9]+)\.[0-9]+ ]] || return 1
  printf '%s\n' "$oldest" "${BASH_REMATCH[1]}" "$newest" | sort -t. -k1,1n -k2,2n -c 2>/dev/null
}

install_tool() {
  local step=$1 name=$2 module package tags='' stamp=''
  case $name in
    kube-* | kubectl | kubeadm | kubelet) module=kubernetes package=k8s.io/kubernetes/cmd/$name stamp=$(kubernetes_stamp) ;;
    etcd) module=kubernetes package=go.etcd.io/etcd/server/v3 ;;
    prometheus) module=prometheus package=github.com/prometheus/prometheus/cmd/prometheus tags=remove_all_sd ;;
    victoria-metrics) module=victoriametrics package=github.com/VictoriaMetrics/VictoriaMetrics/app/victoria-metrics ;;
    golangci-lint) module=lint package=github.com/golangci/golangci-lint/v2/cmd/golangci-lint ;;
    controller-gen) module=codegen package=sigs.k8s.io/controller-tools/cmd/controller-gen ;;
    helm) module=helm package=helm.sh/helm/v4/cmd/helm ;;
    kind) module=kind package=sigs.k8s.io/kind ;;
    *) echo "install.sh: unknown tool $name" >&2; return 2 ;;
  esac

  local binary
  binary=$cache/$module-$(cksum <"$here/$module/go.mod" | cut -d' ' -f1)/$name
  if [[ $module == kubernetes && -x ${KUBEBUILDER_ASSETS:-/nonexistent}/$name ]]; then
    binary=$KUBEBUILDER_ASSETS/$name
  elif [[ ! -x $binary ]] && $or_installed && fits "$name"; then
    binary=$(command -v "$name")
    echo "$step $name: using $binary" >&2
  elif [[ ! -x $binary ]]; then
    "$here/build.sh" "$step $name" "$here/$module" "$binary" -tags "$tags" -ldflags "-s -w $stamp" "$package"
  fi
  mkdir -p "$links"
  ln -sfn "$binary" "$links/$name"
}

or_installed=false
if [[ ${1:-} == --or-installed ]]; then
  or_installed=true
  shift
fi
count=0
for tool in "$@"; do
  count=$((count + 1))
  install_tool "[$count/$#]" "$tool"
done
