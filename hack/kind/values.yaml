prometheus:
  url: http://prometheus.monitoring:9090
  # A longer window would blur the forecasts' steps of a minute.
  rateWindow: 1m
# On two cores, the default request leaves no room for the workloads.
resources:
  requests: {cpu: 50m}
