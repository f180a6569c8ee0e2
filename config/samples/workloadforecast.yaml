apiVersion: foresail.dev/v1alpha1
kind: WorkloadForecast
metadata:
  name: web
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: web}
  minReplicas: 2
  maxReplicas: 50
  metrics:
  - type: CPU
    targetUtilization: 80
  # A short step suits pods that start quickly, with a --rate-window no longer than it. The defaults are 5m, 21d and 1h.
  forecast: {step: 1m, history: 14d, horizon: 15m}
