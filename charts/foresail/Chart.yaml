apiVersion: v2
name: foresail
description: A predictive autoscaler that has pods ready before the load arrives
type: application
version: 0.1.0
appVersion: dev
kubeVersion: ">=1.30.0-0"
keywords: [autoscaling, forecasting, prometheus]
