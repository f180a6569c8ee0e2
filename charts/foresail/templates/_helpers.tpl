{{- define "foresail.name" -}}
{{ ternary .Release.Name (printf "%s-foresail" .Release.Name) (contains "foresail" .Release.Name) | trunc 45 | trimSuffix "-" }}
{{- end }}

{{- define "foresail.selector" -}}
app.kubernetes.io/name: foresail
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "foresail.labels" -}}
{{ include "foresail.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{/* The metadata of a namespaced object. Takes the root, a suffix for the name, and more labels. */}}
{{- define "foresail.metadata" -}}
{{- $root := index . 0 -}}
metadata:
  name: {{ include "foresail.name" $root }}{{ index . 1 }}
  namespace: {{ $root.Release.Namespace | quote }}
  labels:
    {{- include "foresail.labels" $root | nindent 4 }}
    {{- with index . 2 }}{{ toYaml . | nindent 4 }}{{ end }}
{{- end }}

{{- define "foresail.subjects" -}}
subjects:
- {kind: ServiceAccount, name: {{ include "foresail.name" . }}, namespace: {{ .Release.Namespace | quote }}}
{{- end }}

{{/* The operator's arguments, apart from the shard's. */}}
{{- define "foresail.args" -}}
{{- $prometheus := .Values.prometheus -}}
{{- if and (or $prometheus.secret.urlKey $prometheus.secret.httpConfigKey) (not $prometheus.secret.name) }}
  {{- fail "prometheus.secret.urlKey and prometheus.secret.httpConfigKey need prometheus.secret.name." }}
{{- end -}}
- run
- --leader-elect
{{- if $prometheus.secret.urlKey }}
- --prometheus-url=$(PROMETHEUS_URL)
{{- else }}
- {{ required "Foresail needs Prometheus: --set prometheus.url=http://HOST:9090, or set prometheus.secret.name and prometheus.secret.urlKey." $prometheus.url | printf "--prometheus-url=%s" | quote }}
{{- end }}
{{- if $prometheus.secret.httpConfigKey }}
- --prometheus-http-config=/etc/foresail/prometheus/{{ $prometheus.secret.httpConfigKey }}
{{- else if $prometheus.httpConfig }}
- --prometheus-http-config=/etc/foresail/config/http.yaml
{{- end }}
{{- with $prometheus.matchers }}
- {{ printf "--prometheus-matchers=%s" . | quote }}
{{- end }}
- --prometheus-timeout={{ $prometheus.timeout }}
- --rate-window={{ $prometheus.rateWindow }}
{{- if eq (toString .Values.metricsAPI) "false" }}{{/* After --reuse-values it may be absent, which is not false. */}}
- --metrics-api=false
{{- end }}
- --query-metrics={{ .Values.queryMetrics }}
- --training-cpu={{ .Values.trainingCPU }}
{{- with .Values.modelMemory }}
- --model-memory={{ . }}
{{- end }}
{{- with .Values.namespaces }}
- --namespaces={{ join "," . }}
{{- end }}
{{- with .Values.extraTargets }}
- --target-kinds=Deployment.apps,StatefulSet.apps,Rollout.argoproj.io{{ range . }},{{ .kind }}{{ with .group }}.{{ . }}{{ end }}{{ end }}
{{- end }}
{{- range .Values.extraArgs }}
- {{ quote . }}
{{- end }}
{{- end }}
