# No image is published. Build one with `make image`, and push it where your cluster can pull it.
image:
  repository: foresail
  # By default the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

prometheus:
  # Required, unless it comes from the Secret. For example http://prometheus-operated.monitoring:9090.
  url: ""
  # A Secret in the release's namespace. All its keys are mounted as files in /etc/foresail/prometheus.
  secret:
    name: ""
    # The key that holds the URL, in place of prometheus.url.
    urlKey: ""
    # The key that holds a Prometheus HTTP client configuration, in place of prometheus.httpConfig.
    httpConfigKey: ""
  # A Prometheus HTTP client configuration without secrets in it. It names the Secret's keys as files:
  #   authorization: {credentials_file: /etc/foresail/prometheus/token}
  httpConfig: {}
  # Added to every selector, for a store that holds several clusters: cluster="eu".
  matchers: ""
  # At least twice the interval at which the kubelets are scraped.
  rateWindow: 2m
  timeout: 30s

# Read present CPU and memory from the metrics API (metrics.k8s.io) where it is served. If false, only from Prometheus.
metricsAPI: true

# The namespaces to watch and to get rights in. Empty means the whole cluster.
namespaces: []
# Kinds to allow besides Deployments, StatefulSets and Argo Rollouts. Each gets its RBAC:
#   - {group: example.com, kind: Herd, resource: herds}
extraTargets: []
# off, namespaced or unrestricted.
queryMetrics: "off"
# The cores that training uses on average, in each shard.
trainingCPU: 1
# The memory for histories and models beyond the default size, in each shard. One namespace may have half.
# Raise the memory limit with it.
modelMemory: 256Mi
extraArgs: []

# One Deployment for each entry. Together the selectors should match every WorkloadForecast:
#   - {name: a, selector: foresail.dev/shard=a}
#   - {name: rest, selector: foresail.dev/shard!=a}
shards: []
# For each shard: one leader, and standbys.
replicas: 2

resources:
  requests: {cpu: 250m, memory: 256Mi}
  limits: {memory: 768Mi}
# GOMEMLIMIT. Keep it at about four fifths of the memory limit.
goMemoryLimit: 600MiB

priorityClassName: ""
nodeSelector: {}
tolerations: []
affinity: {}
podAnnotations: {}
podLabels: {}
serviceAccount:
  annotations: {}

crds:
  # The CRDs upgrade with the chart, and stay when it is uninstalled.
  install: true
podDisruptionBudget:
  # Has effect with more than one replica.
  enabled: true
# kube-prometheus-stack ignores both of these unless they have its label, such as {release: monitoring}.
serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}
prometheusRule:
  enabled: false
  labels: {}
grafanaDashboard:
  # A ConfigMap for Grafana's sidecar to find.
  enabled: false
  labels: {grafana_dashboard: "1"}
networkPolicy:
  enabled: false
  # The peers that may scrape the metrics. Empty means any.
  metricsFrom: []
  # Egress rules. Empty leaves egress open; otherwise allow DNS, the API server and Prometheus.
  egress: []
