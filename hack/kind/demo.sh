#!/usr/bin/env bash
# Installs Prometheus, the chart and a sample load in a kind cluster of its own. Run it as `make kind-demo`.
set -euo pipefail
cd "$(dirname "$0")/../.."

for tool in docker kind; do
  command -v "$tool" >/dev/null || { echo "kind-demo needs $tool on the PATH. 'make demo' needs neither Docker nor kind." >&2; exit 1; }
done
docker info >/dev/null 2>&1 || { echo "kind-demo needs a running Docker engine. 'make demo' does not." >&2; exit 1; }

# A kubeconfig of its own keeps every command away from your other clusters.
cluster=foresail-demo
export KUBECONFIG=$PWD/bin/kind.kubeconfig PATH=$PWD/bin/tools:$PATH
kind get clusters | grep -qx "$cluster" || kind create cluster --name "$cluster" --wait 3m
kind export kubeconfig --name "$cluster"

tag=kind-$(date +%s)
docker build -t "foresail:$tag" .
kind load docker-image "foresail:$tag" --name "$cluster"
kubectl apply -f hack/kind/prometheus.yaml
helm upgrade --install foresail charts/foresail --namespace foresail-system --create-namespace --wait \
  --set-string "image.tag=$tag" --set prometheus.url=http://prometheus.monitoring:9090 --set prometheus.rateWindow=1m
kubectl apply -f hack/kind/load.yaml

cat <<TEXT

Foresail scales up at once, has a first forecast in about 15 minutes, and learns the bursts within a few hours.
  export KUBECONFIG=$KUBECONFIG
  bin/tools/kubectl get wlf --watch
  bin/foresail explain web
To remove it all: kind delete cluster --name $cluster
TEXT
