#!/usr/bin/env bash
# up.sh NAME creates a kind cluster with metrics-server, kube-state-metrics, Prometheus and the chart, or brings it up
# to date. Its kubeconfig is bin/NAME.kubeconfig, which keeps every command away from your other clusters.
# The Makefile sets the variables that name the images.
set -euo pipefail
cd "$(dirname "$0")/../.."
cluster=$1
export KUBECONFIG=$PWD/bin/$cluster.kubeconfig PATH=$PWD/bin/tools:$PATH

step() { echo "==> $*"; }

# The engine refuses a privileged container if the machine itself lacks a capability.
if [[ -n ${OFFLINE:-} ]] && ! docker run --rm --privileged --network none --entrypoint true "$NODE_IMAGE" 2>/dev/null; then
  echo "Docker cannot start a privileged container here, so the node runs without."
  PATH=$PWD/hack/offline/unprivileged:$PATH
fi

step "Creating the kind cluster $cluster"
if ! kind get clusters 2>/dev/null | grep -qx "$cluster"; then
  kind create cluster --name "$cluster" --config hack/kind/cluster.yaml --wait 3m ${NODE_IMAGE:+--image "$NODE_IMAGE"}
fi
kind export kubeconfig --name "$cluster"

step "Building the images of the operator and of the sample server"
make --no-print-directory image IMAGE=foresail:kind
# A tag for each build makes an upgrade replace the pods.
tag=kind-$(docker image inspect --format '{{slice .Id 7 19}}' foresail:kind)
docker tag foresail:kind "foresail:$tag"
CGO_ENABLED=0 GOOS=linux go build -o bin/burn/burn ./hack/kind/burn
cp hack/kind/burn/Dockerfile bin/burn
docker build -q -t foresail-burn:kind bin/burn

step "Loading the images that Docker has; the node pulls the others"
for image in "foresail:$tag" foresail-burn:kind "$PROMETHEUS_IMAGE" "$METRICS_SERVER_IMAGE" "$KUBE_STATE_METRICS_IMAGE"; do
  if docker image inspect "$image" >/dev/null 2>&1; then
    kind load docker-image "$image" --name "$cluster"
  fi
done
docker rmi "foresail:$tag" >/dev/null

step "Installing metrics-server, kube-state-metrics and Prometheus"
for addon in metrics-server prometheus kube-state-metrics; do
  sed -e "s|PROMETHEUS_IMAGE|$PROMETHEUS_IMAGE|" \
    -e "s|METRICS_SERVER_IMAGE|$METRICS_SERVER_IMAGE|" \
    -e "s|KUBE_STATE_METRICS_IMAGE|$KUBE_STATE_METRICS_IMAGE|" "hack/kind/addons/$addon.yaml" | kubectl apply -f -
done
kubectl wait --for=condition=Available --timeout=5m --all-namespaces deployment -l app.kubernetes.io/part-of=addons
kubectl wait --for=condition=Available --timeout=2m apiservice/v1beta1.metrics.k8s.io

step "Installing the chart, under the restricted Pod Security level"
kubectl create namespace foresail-system --dry-run=client -o yaml | kubectl apply -f -
kubectl label namespace foresail-system --overwrite pod-security.kubernetes.io/enforce=restricted
helm upgrade --install foresail charts/foresail --namespace foresail-system --wait \
  --values hack/kind/values.yaml --set-string "image.tag=$tag"
