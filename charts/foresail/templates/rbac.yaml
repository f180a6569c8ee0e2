{{- /* The rules come from files/rbac, which `make generate` copies from config/rbac. */}}
{{- $name := include "foresail.name" . }}
{{- $rules := (.Files.Get "files/rbac/role.yaml" | fromYaml).rules }}
{{- range .Values.extraTargets }}
  {{- $rules = append $rules (dict "apiGroups" (list .group) "resources" (list .resource) "verbs" (list "get" "list" "watch")) }}
  {{- $rules = append $rules (dict "apiGroups" (list .group) "resources" (list (printf "%s/scale" .resource)) "verbs" (list "get" "update")) }}
{{- end }}
apiVersion: v1
kind: ServiceAccount
{{ include "foresail.metadata" (list . "" nil) }}
  {{- with .Values.serviceAccount.annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}

{{- $grants := list (dict "namespace" .Release.Namespace "name" (printf "%s-leader-election" $name) "rules" (.Files.Get "files/rbac/leader_election_role.yaml" | fromYaml).rules) }}
{{- range .Values.namespaces | default (list "") }}
  {{- $grants = append $grants (dict "namespace" . "name" $name "rules" $rules) }}
{{- end }}
{{- range $grants }}
{{- $kind := ternary "Role" "ClusterRole" (ne .namespace "") }}
{{- $metadata := dict "name" .name "labels" (include "foresail.labels" $ | fromYaml) }}
{{- if .namespace }}{{ $_ := set $metadata "namespace" .namespace }}{{ end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}
metadata: {{- toYaml $metadata | nindent 2 }}
rules: {{- toYaml .rules | nindent 0 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}Binding
metadata: {{- toYaml $metadata | nindent 2 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: {{ $kind }}, name: {{ .name }}}
{{ include "foresail.subjects" $ }}
{{- end }}

{{- range list "view" "edit" }}
{{- $role := $.Files.Get (printf "files/rbac/%s_role.yaml" .) | fromYaml }}
{{- $_ := set $role.metadata "name" (printf "%s-%s" $name .) }}
{{- $_ := merge $role.metadata.labels (include "foresail.labels" $ | fromYaml) }}
---
{{ toYaml $role }}
{{- end }}
