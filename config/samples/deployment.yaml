apiVersion: apps/v1
kind: Deployment
metadata:
  name: web
spec:
  # No replicas here: each apply would reset the count that Foresail has set.
  selector:
    matchLabels: {app: web}
  template:
    metadata:
      labels: {app: web}
    spec:
      containers:
      - name: app
        image: nginx:1.27
        resources:
          requests: {cpu: 500m, memory: 256Mi}
