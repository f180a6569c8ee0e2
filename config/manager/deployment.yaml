apiVersion: apps/v1
kind: Deployment
metadata:
  name: foresail
  labels:
    app.kubernetes.io/name: foresail
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: foresail
  template:
    metadata:
      labels:
        app.kubernetes.io/name: foresail
    spec:
      serviceAccountName: foresail
      terminationGracePeriodSeconds: 120 # time to write the last checkpoints
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
      - name: foresail
        image: foresail:dev
        args:
        - run
        - --leader-elect
        - --prometheus-url=http://prometheus-operated.monitoring:9090
        env:
        - {name: GOMEMLIMIT, value: 600MiB}
        ports:
        - {name: metrics, containerPort: 8080}
        - {name: health, containerPort: 8081}
        livenessProbe:
          httpGet: {path: /healthz, port: health}
          timeoutSeconds: 5
        readinessProbe:
          httpGet: {path: /readyz, port: health}
          timeoutSeconds: 5
        resources:
          requests: {cpu: 250m, memory: 256Mi}
          limits: {memory: 768Mi}
        securityContext:
          allowPrivilegeEscalation: false
          readOnlyRootFilesystem: true
          capabilities: {drop: [ALL]}
