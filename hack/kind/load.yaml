# A server that burns a little CPU for each request, and a client that is busy for three minutes in every ten.
apiVersion: apps/v1
kind: Deployment
metadata: {name: web}
spec:
  selector: {matchLabels: {app: web}}
  template:
    metadata: {labels: {app: web}}
    spec:
      terminationGracePeriodSeconds: 2
      containers:
      - name: app
        image: busybox:1.36
        command: [sh, -c]
        args:
        - |
          mkdir -p /www/cgi-bin
          printf '#!/bin/sh\necho\nhead -c 5000000 /dev/zero | sha256sum\n' >/www/cgi-bin/work
          chmod +x /www/cgi-bin/work
          exec httpd -f -p 8080 -h /www
        readinessProbe: {tcpSocket: {port: 8080}, initialDelaySeconds: 20}
        resources: {requests: {cpu: 50m, memory: 16Mi}}
---
apiVersion: v1
kind: Service
metadata: {name: web}
spec:
  selector: {app: web}
  ports: [{port: 8080}]
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: visitors}
spec:
  selector: {matchLabels: {app: visitors}}
  template:
    metadata: {labels: {app: visitors}}
    spec:
      containers:
      - name: visitors
        image: busybox:1.36
        command: [sh, -c]
        args:
        - |
          while true; do
            wget -q -T 5 -O /dev/null http://web:8080/cgi-bin/work
            if [ $(( $(date +%s) % 600 )) -lt 180 ]; then sleep 0.1; else sleep 1; fi
          done
---
apiVersion: foresail.dev/v1alpha1
kind: WorkloadForecast
metadata: {name: web}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: web}
  maxReplicas: 15
  forecast: {step: 30s, history: 2d, horizon: 5m}
