apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: foresail-view
  labels:
    rbac.authorization.k8s.io/aggregate-to-view: "true"
rules:
- apiGroups: [foresail.dev]
  resources: [workloadforecasts, forecastcheckpoints]
  verbs: [get, list, watch]
