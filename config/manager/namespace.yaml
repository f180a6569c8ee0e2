apiVersion: v1
kind: Namespace
metadata:
  name: foresail-system
  labels:
    pod-security.kubernetes.io/enforce: restricted
