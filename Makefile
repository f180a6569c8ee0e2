# Needs only Go and make. Every tool is built from a Go module on first use.
SHELL := bash
export CGO_ENABLED := 0
export GOWORK := off
# Property tests draw the same cases on every run. Set it to 0 for new ones.
export RAPID_SEED ?= 1

TOOLS   := bin/tools
INSTALL := hack/tools/install.sh
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
IMAGE   ?= foresail:dev
INSTALLER ?= dist/install.yaml
CONTAINER_TOOL ?= docker
LDFLAGS := -s -w -X github.com/foresail-dev/foresail/internal/cli.version=$(VERSION)

KIND_CLUSTER ?= foresail-demo
ifdef OFFLINE
NODE_IMAGE               ?= foresail-offline/node:1
GO_IMAGE                 ?= foresail-offline/golang:1
PROMETHEUS_IMAGE         ?= foresail-offline/prometheus:1
METRICS_SERVER_IMAGE     ?= foresail-offline/metrics-server:1
KUBE_STATE_METRICS_IMAGE ?= foresail-offline/kube-state-metrics:1
endif
# NODE_IMAGE and GO_IMAGE default to those of kind and of the Dockerfile.
PROMETHEUS_IMAGE         ?= prom/prometheus:v3.5.0
METRICS_SERVER_IMAGE     ?= registry.k8s.io/metrics-server/metrics-server:v0.8.1
KUBE_STATE_METRICS_IMAGE ?= registry.k8s.io/kube-state-metrics/kube-state-metrics:v2.20.0
export NODE_IMAGE PROMETHEUS_IMAGE METRICS_SERVER_IMAGE KUBE_STATE_METRICS_IMAGE

# The race detector needs a C compiler. Without one the same tests run without it.
RACE := $(if $(shell command -v $$(go env CC)),-race)
RACE_GO := $(if $(RACE),CGO_ENABLED=1) go
QEMU := $(shell command -v qemu-aarch64)
CONCURRENT := ./internal/history/... ./internal/training/... ./internal/fair/... ./controllers/...

CLUSTER_PROGRAMS := etcd kube-apiserver kube-controller-manager kubectl prometheus

.PHONY: help build tools demo test unit e2e lint generate check-generated installer image dist bench-fleet bench-neighbour fuzz clean
.PHONY: offline-images kind-up kind-demo e2e-kind bench-kind kind-down

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "  %-16s %s\n", $$1, $$2 }' Makefile

build: ## Build bin/foresail, and bin/kubectl-foresail
	go build -ldflags '$(LDFLAGS)' -o bin/foresail .
	@ln -sf foresail bin/kubectl-foresail

tools: ## Build the programs of the local cluster
	@$(INSTALL) $(CLUSTER_PROGRAMS)

demo: ## Watch pods get ready ahead of demand (TRACE=file.csv, COLUMN=name, KEEP=1)
	@echo '==> Step 1 of 3: the programs of a local cluster. Building all five takes about 20 minutes on two cores, once.'
	@$(INSTALL) --or-installed $(CLUSTER_PROGRAMS)
	@echo '==> Step 2 of 3: Foresail and the demo. That takes a few minutes the first time.'
	@hack/tools/build.sh foresail . $(CURDIR)/bin/foresail -ldflags '$(LDFLAGS)' .
	@hack/tools/build.sh demo . $(CURDIR)/bin/demo ./hack/demo
	@echo '==> Step 3 of 3: the demo, which takes under five minutes.'
	@bin/demo -trace '$(TRACE)' -column '$(COLUMN)' $(if $(filter-out 0,$(KEEP)),-keep)

test: unit e2e ## Run all tests

unit: ## Run the tests that need no cluster
	go test -timeout 30m $$(go list ./... | grep -v /test/e2e)
	go test -tags purego ./internal/nn/...
	$(if $(QEMU),GOARCH=arm64 go test -exec $(QEMU) -run 'Agree|Gradients|Tanh|Mul' ./internal/nn/...,@echo 'No qemu-aarch64 was found, so the NEON kernels are tested only on arm64.')
	$(if $(RACE),$(RACE_GO) test -race $(CONCURRENT),@echo 'No C compiler was found, so the race detector is off.')

e2e: tools ## Run the operator against the local cluster, faults included (RUN=regexp)
	@$(INSTALL) helm victoria-metrics
	$(RACE_GO) build $(RACE) -o bin/foresail-e2e .
	FORESAIL_BINARY=$(CURDIR)/bin/foresail-e2e go test -count 1 -timeout 40m -parallel 8 -run '$(RUN)' ./test/e2e $(TESTFLAGS)

lint: ## Run go vet and golangci-lint on all code
	@$(INSTALL) golangci-lint
	go vet ./...
	GOARCH=arm64 go vet ./internal/nn/kernel
	go vet -C hack/tools/codegen ./...
	$(TOOLS)/golangci-lint run ./...
	cd hack/tools/codegen && ../../../$(TOOLS)/golangci-lint run ./...

generate: ## Write the generated code, manifests and docs
	@$(INSTALL) controller-gen
	$(TOOLS)/controller-gen object crd rbac:roleName=foresail paths=./api/... paths=./controllers/... \
		output:crd:dir=config/crd/bases output:rbac:dir=config/rbac
	go run ./hack/crd
	go run -C hack/tools/codegen ./kernels $(CURDIR)/internal/nn/kernel
	cp config/crd/bases/*.yaml charts/foresail/files/crds
	cp config/rbac/*role.yaml charts/foresail/files/rbac
	go run ./hack/reference

GENERATED := api config charts docs internal/nn/kernel
check-generated: ## Fail if make generate or go mod tidy would change anything
	@fingerprint() { find $(GENERATED) -type f -exec cksum {} + | sort; }; before=$$(fingerprint) && \
		$(MAKE) --no-print-directory generate && diff <(echo "$$before") <(fingerprint) || \
		{ echo 'Generated files were out of date. Run make generate, and commit the result.'; exit 1; }
	go mod tidy -diff

installer: ## Write dist/install.yaml for kubectl apply (PROMETHEUS_URL=..., IMAGE=...)
	@$(INSTALL) kubectl
	@mkdir -p $(dir $(INSTALLER))
	$(TOOLS)/kubectl kustomize -o $(INSTALLER).draft config/default
	sed -e 's|image: foresail:dev|image: $(IMAGE)|' $(if $(PROMETHEUS_URL),-e 's|\(--prometheus-url=\).*|\1$(PROMETHEUS_URL)|') \
		$(INSTALLER).draft >$(INSTALLER) && rm $(INSTALLER).draft

image: ## Build the container image (IMAGE=name:tag, CONTAINER_TOOL=docker)
	$(CONTAINER_TOOL) build --build-arg VERSION=$(VERSION) $(if $(GO_IMAGE),--build-arg GO_IMAGE=$(GO_IMAGE)) -t $(IMAGE) .

offline-images: ## Build the images for kind without a registry; OFFLINE=1 makes the other targets use them
	@hack/offline/images.sh

kind-demo e2e-kind bench-kind: export FORESAIL_KIND_KUBECONFIG = $(CURDIR)/bin/$(KIND_CLUSTER).kubeconfig
kind-up:
	@docker info >/dev/null 2>&1 || { echo 'This needs a running Docker engine. make demo does not.' >&2; exit 1; }
	@$(MAKE) --no-print-directory build $(if $(OFFLINE),offline-images)
	@$(INSTALL) --or-installed kind kubectl helm
	@hack/kind/up.sh $(KIND_CLUSTER)

kind-demo: kind-up ## Watch real pods get ready ahead of demand on kind; needs Docker
	@go run ./hack/kind/demo
	@echo 'To remove it all: make kind-down'

e2e-kind: kind-up ## Run the operator in pods on kind, faults included; takes about 40 minutes (RUN=regexp)
	go test -count 1 -timeout 1h -v -run '$(RUN)' ./test/kind

bench-kind: kind-up ## Race the real HPA on kind; takes about 45 minutes
	@go run ./hack/kind/race

kind-down: ## Delete the kind cluster
	@$(INSTALL) --or-installed kind
	$(TOOLS)/kind delete cluster --name $(KIND_CLUSTER) --kubeconfig bin/$(KIND_CLUSTER).kubeconfig

dist: ## Build archives for Linux and macOS in dist/
	hack/dist.sh '$(VERSION)' '$(LDFLAGS)'

N ?= 1000
bench-fleet: tools build ## Measure one operator with N workloads, and fail past its limits; takes about 20 minutes (N=1000)
	@go build -o bin/fleet ./hack/fleet
	@bin/fleet -n $(N) $(FLEETFLAGS)

bench-neighbour: ## Measure 100 workloads beside a namespace that takes all it can; takes about 20 minutes
	@$(MAKE) --no-print-directory bench-fleet N=100 FLEETFLAGS=-neighbour=7m

FUZZTIME ?= 10m
fuzz: ## Fuzz the confinement of queries and the checkpoint reader (FUZZTIME=10m, for each)
	go test ./internal/history -run '^$$' -fuzz Confine -fuzztime $(FUZZTIME)
	go test ./internal/pilot -run '^$$' -fuzz Restore -fuzztime $(FUZZTIME) -fuzzminimizetime 10x

clean: ## Remove what was built here; the tool cache stays
	rm -rf bin dist
