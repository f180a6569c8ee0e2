# A small Prometheus that scrapes cAdvisor, kube-state-metrics and the operator. It also takes a made-up past by remote write.
apiVersion: v1
kind: Namespace
metadata: {name: monitoring}
---
apiVersion: v1
kind: ServiceAccount
metadata: {name: prometheus, namespace: monitoring}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {name: demo-prometheus}
rules:
- {apiGroups: [""], resources: [nodes, nodes/metrics, pods], verbs: [get, list, watch]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: {name: demo-prometheus}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: demo-prometheus}
subjects: [{kind: ServiceAccount, name: prometheus, namespace: monitoring}]
---
apiVersion: v1
kind: ConfigMap
metadata: {name: prometheus, namespace: monitoring}
data:
  prometheus.yml: |
    global: {scrape_interval: 15s}
    scrape_configs:
    - job_name: cadvisor
      scheme: https
      metrics_path: /metrics/cadvisor
      kubernetes_sd_configs: [{role: node}]
      authorization: {credentials_file: /var/run/secrets/kubernetes.io/serviceaccount/token}
      tls_config: {insecure_skip_verify: true} # kind's kubelets sign their own certificates
    - job_name: kube-state-metrics
      static_configs: [{targets: ["kube-state-metrics:8080"]}]
    - job_name: foresail
      kubernetes_sd_configs: [{role: pod, namespaces: {names: [foresail-system]}}]
      relabel_configs: [{source_labels: [__meta_kubernetes_pod_container_port_name], regex: metrics, action: keep}]
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: prometheus, namespace: monitoring, labels: {app.kubernetes.io/part-of: addons}}
spec:
  selector: {matchLabels: {app: prometheus}}
  strategy: {type: Recreate}
  template:
    metadata: {labels: {app: prometheus}}
    spec:
      serviceAccountName: prometheus
      securityContext: {runAsUser: 0} # the node's folder belongs to root
      containers:
      - name: prometheus
        image: PROMETHEUS_IMAGE
        args:
        - --config.file=/etc/prometheus/prometheus.yml
        - --storage.tsdb.path=/data
        - --web.enable-remote-write-receiver
        # With blocks this long, days of the past all count as recent and are accepted.
        - --storage.tsdb.min-block-duration=30d
        - --storage.tsdb.max-block-duration=30d
        - --storage.tsdb.retention.time=1y
        readinessProbe: {httpGet: {path: /-/ready, port: 9090}, periodSeconds: 2}
        volumeMounts:
        - {name: config, mountPath: /etc/prometheus}
        - {name: data, mountPath: /data}
      volumes:
      - {name: config, configMap: {name: prometheus}}
      - {name: data, hostPath: {path: /var/prometheus, type: DirectoryOrCreate}}
---
apiVersion: v1
kind: Service
metadata: {name: prometheus, namespace: monitoring}
spec:
  selector: {app: prometheus}
  ports: [{port: 9090}]
