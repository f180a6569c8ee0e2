apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: foresail-edit
  labels:
    rbac.authorization.k8s.io/aggregate-to-edit: "true"
rules:
- apiGroups: [foresail.dev]
  resources: [workloadforecasts]
  verbs: [create, update, patch, delete, deletecollection]
# Tenants may discard a checkpoint, but not write one for the operator to load.
- apiGroups: [foresail.dev]
  resources: [forecastcheckpoints]
  verbs: [delete]
