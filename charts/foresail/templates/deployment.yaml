{{- $secret := .Values.prometheus.secret }}
{{- range .Values.shards | default (list (dict "name" "" "selector" "")) }}
{{- $suffix := ternary (printf "-%s" .name) "" (ne .name "") }}
{{- $selector := include "foresail.selector" $ | fromYaml | merge (dict "foresail.dev/operator" (.name | default "all")) }}
---
apiVersion: apps/v1
kind: Deployment
{{ include "foresail.metadata" (list $ $suffix nil) }}
spec:
  replicas: {{ $.Values.replicas }}
  selector:
    matchLabels: {{- toYaml $selector | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (dict) $selector $.Values.podLabels | toYaml | nindent 8 }}
      annotations:
        checksum/http-config: {{ toYaml $.Values.prometheus.httpConfig | sha256sum }}
        {{- with $.Values.podAnnotations }}{{ toYaml . | nindent 8 }}{{ end }}
    spec:
      serviceAccountName: {{ include "foresail.name" $ }}
      terminationGracePeriodSeconds: 120 # time to write the last checkpoints
      {{- range $field := list "imagePullSecrets" "priorityClassName" "nodeSelector" "tolerations" "affinity" }}
      {{- with get $.Values $field }}
      {{ $field }}: {{ toJson . }}
      {{- end }}
      {{- end }}
      topologySpreadConstraints:
      - maxSkew: 1
        topologyKey: kubernetes.io/hostname
        whenUnsatisfiable: ScheduleAnyway
        labelSelector:
          matchLabels: {{- toYaml $selector | nindent 12 }}
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
      - name: foresail
        image: {{ printf "%s:%s" $.Values.image.repository ($.Values.image.tag | default $.Chart.AppVersion) | quote }}
        imagePullPolicy: {{ $.Values.image.pullPolicy }}
        args:
        {{- include "foresail.args" $ | nindent 8 }}
        {{- with .selector }}
        - {{ printf "--shard-selector=%s" . | quote }}
        {{- end }}
        env:
        - {name: GOMEMLIMIT, value: {{ $.Values.goMemoryLimit }}}
        {{- if $secret.urlKey }}
        - name: PROMETHEUS_URL
          valueFrom:
            secretKeyRef: {name: {{ quote $secret.name }}, key: {{ quote $secret.urlKey }}}
        {{- end }}
        ports:
        - {name: metrics, containerPort: 8080}
        - {name: health, containerPort: 8081}
        livenessProbe:
          httpGet: {path: /healthz, port: health}
          timeoutSeconds: 5
        readinessProbe:
          httpGet: {path: /readyz, port: health}
          timeoutSeconds: 5
        resources: {{- toYaml $.Values.resources | nindent 10 }}
        securityContext:
          allowPrivilegeEscalation: false
          readOnlyRootFilesystem: true
          capabilities: {drop: [ALL]}
        volumeMounts:
        - {name: config, mountPath: /etc/foresail/config, readOnly: true}
        {{- if $secret.name }}
        - {name: prometheus, mountPath: /etc/foresail/prometheus, readOnly: true}
        {{- end }}
      volumes:
      - name: config
        configMap: {name: {{ include "foresail.name" $ }}}
      {{- if $secret.name }}
      - name: prometheus
        secret: {secretName: {{ quote $secret.name }}}
      {{- end }}
{{- if and $.Values.podDisruptionBudget.enabled (gt (int $.Values.replicas) 1) }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
{{ include "foresail.metadata" (list $ $suffix nil) }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {{- toYaml $selector | nindent 6 }}
{{- end }}
{{- end }}
---
apiVersion: v1
kind: ConfigMap
{{ include "foresail.metadata" (list . "" nil) }}
data:
  http.yaml: {{ toYaml .Values.prometheus.httpConfig | quote }}
