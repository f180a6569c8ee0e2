apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: foresail-leader-election
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: foresail-leader-election}
subjects:
- {kind: ServiceAccount, name: foresail}
