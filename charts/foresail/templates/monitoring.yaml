apiVersion: v1
kind: Service
{{ include "foresail.metadata" (list . "-metrics" nil) }}
spec:
  clusterIP: None
  selector: {{- include "foresail.selector" . | nindent 4 }}
  ports:
  - {name: metrics, port: 8080, targetPort: metrics}
{{- if .Values.serviceMonitor.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
{{ include "foresail.metadata" (list . "" .Values.serviceMonitor.labels) }}
spec:
  selector:
    matchLabels: {{- include "foresail.selector" . | nindent 6 }}
  endpoints:
  - port: metrics
    interval: {{ .Values.serviceMonitor.interval }}
    honorLabels: true # namespace is the WorkloadForecast's, and not the operator's
{{- end }}
{{- if .Values.prometheusRule.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
{{ include "foresail.metadata" (list . "" .Values.prometheusRule.labels) }}
spec: {{- .Files.Get "files/alerts.yaml" | nindent 2 }}
{{- end }}
{{- if .Values.grafanaDashboard.enabled }}
---
apiVersion: v1
kind: ConfigMap
{{ include "foresail.metadata" (list . "-dashboard" .Values.grafanaDashboard.labels) }}
data:
  foresail.json: {{ .Files.Get "files/dashboard.json" | quote }}
{{- end }}
