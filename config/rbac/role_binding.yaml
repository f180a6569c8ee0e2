apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: foresail
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: foresail}
subjects:
- {kind: ServiceAccount, name: foresail}
