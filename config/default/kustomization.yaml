namespace: foresail-system
resources:
- ../crd
- ../rbac
- ../manager
