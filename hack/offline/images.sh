#!/usr/bin/env bash
# Builds what kind needs from Go modules and Debian's packages, for a Linux machine that reaches no image registry.
# It needs root, debootstrap and Docker. An image that exists is kept; `docker rmi` it to have it built again.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
root=$here/../..
work=$(dirname "$(go env GOCACHE)")/foresail/offline
export CGO_ENABLED=0 GOWORK=off
mkdir -p "$work"

source_of() { (cd / && go mod download -json "$1") | sed -n 's/.*"Dir": "\(.*\)",/\1/p'; }

# program NAME MODULE@VERSION GO_BUILD_ARGUMENTS... builds with the module's own go.mod, and its replace lines.
program() {
  [[ -x $work/$1 ]] || "$root/hack/tools/build.sh" "$1" "$(source_of "$2")" "$work/$1" -mod=readonly -ldflags '-s -w' "${@:3}"
}

# image NAME FUNCTION has the function build foresail-offline/NAME in an empty folder.
image() {
  tag=foresail-offline/$1:1
  docker image inspect "$tag" >/dev/null 2>&1 && return
  echo "Building the image $tag." >&2
  rm -rf "$work/context"
  mkdir "$work/context"
  cd "$work/context"
  "$2" "$1"
  cd "$work"
  rm -rf "$work/context"
}

base() {
  debootstrap --variant=minbase \
    --include=systemd,ca-certificates,conntrack,containernetworking-plugins,ethtool,iproute2,iptables,jq,kmod,procps,runc \
    bookworm . >"$work/debootstrap.log"
  rm -rf var/cache/apt/archives var/lib/apt/lists
  tar -c . | docker import - "$tag"
}

# alone makes an image of one program.
alone() {
  cp "$work/$1" .
  printf 'FROM scratch\nCOPY %s /\nUSER 65534\nENTRYPOINT ["/%s"]\n' "$1" "$1" >Dockerfile
  docker build -q -t "$tag" .
}

# golang has the project's modules as a proxy in a folder, and their compiled packages.
golang() {
  cp -r "$(go env GOROOT)" go
  GOMODCACHE=$PWD/modules GOPROXY=file://$(go env GOMODCACHE)/cache/download,$(go env GOPROXY) go mod download -C "$root" -modcacherw
  mv modules/cache/download proxy
  rm -rf modules
  GOCACHE=$PWD/compiled go build -C "$root" -trimpath -o /dev/null .
  docker build -q -t "$tag" -f "$here/golang.Dockerfile" .
}

node() {
  local containerd=github.com/containerd/containerd/v2@v2.4.2 name
  FORESAIL_TOOL_LINKS=$work "$root/hack/tools/install.sh" \
    etcd kube-apiserver kube-controller-manager kube-scheduler kube-proxy kubeadm kubectl kubelet
  for name in containerd containerd-shim-runc-v2 ctr; do
    program "$name" "$containerd" -tags no_btrfs,no_devmapper,no_zfs "./cmd/$name"
  done
  program coredns github.com/coredns/coredns@v1.14.4 "$here/coredns.go"

  mkdir control-plane bin
  cp -L "$work"/{etcd,kube-apiserver,kube-controller-manager,kube-scheduler,kube-proxy,coredns} control-plane
  cp -L "$work"/{kubeadm,kubectl,kubelet,containerd,containerd-shim-runc-v2,ctr} bin
  for name in control-plane pause; do
    docker build -q -t "foresail-offline/$name:1" -f "$here/node.Dockerfile" --target "$name" .
  done
  docker save -o images.tar foresail-offline/{control-plane,pause}:1
  cp -r "$(source_of "$(go list -C "$root/hack/tools/kind" -m -f '{{.Path}}@{{.Version}}' sigs.k8s.io/kind)")/images/base/files" kind
  cp -r "$here/node" ours
  docker build -q -t "$tag" -f "$here/node.Dockerfile" .
}

prometheus() {
  "$root/hack/tools/build.sh" prometheus "$root/hack/tools/prometheus" "$work/prometheus" \
    -tags remove_all_sd,enable_kubernetes_sd -ldflags '-s -w' github.com/prometheus/prometheus/cmd/prometheus
  alone prometheus
}

metrics_server() {
  program metrics-server sigs.k8s.io/metrics-server@v0.8.1 ./cmd/metrics-server
  alone metrics-server
}

kube_state_metrics() {
  program kube-state-metrics k8s.io/kube-state-metrics/v2@v2.20.0 .
  alone kube-state-metrics
}

image base base
image node node
image golang golang
image prometheus prometheus
image metrics-server metrics_server
image kube-state-metrics kube_state_metrics
