groups:
- name: foresail
  rules:
  - alert: ForesailDown
    expr: absent(foresail_training_queue_depth)
    for: 10m
    labels: {severity: critical}
    annotations:
      summary: No Foresail operator is being scraped. Replicas stay where they are.
  - alert: ForesailNotDeciding
    expr: sum(rate(foresail_decision_delay_seconds_count[10m])) == 0 and count(last_over_time(foresail_condition[1h])) > 0
    for: 10m
    labels: {severity: critical}
    annotations:
      summary: Foresail runs, but has stopped deciding. Look at its log and its lease.
  - alert: ForesailNamespaceUnwatched
    expr: max by (namespace) (foresail_namespace_watched) == 0
    for: 5m
    labels: {severity: critical}
    annotations:
      summary: "Foresail cannot read the namespace {{ $labels.namespace }}, and scales nothing there. Its log says why."
  - alert: ForesailNotReady
    expr: max by (namespace, name) (foresail_condition{type="Ready"}) == 0
    for: 15m
    labels: {severity: warning}
    annotations:
      summary: "{{ $labels.namespace }}/{{ $labels.name }} is not ready. Its Ready condition says what to do."
  - alert: ForesailAtMaxReplicas
    expr: max by (namespace, name) (foresail_condition{type="ScalingLimited", reason=~"MaxReplicas|HPAMaxReplicas|TargetUnreachable"}) == 1
    for: 15m
    labels: {severity: warning}
    annotations:
      summary: "{{ $labels.namespace }}/{{ $labels.name }} cannot get the capacity that it needs."
  - alert: ForesailReplicasContested
    expr: max by (namespace, name) (foresail_condition{type="ReplicasContested"}) == 1
    labels: {severity: warning}
    annotations:
      summary: "Another writer keeps changing the replicas of {{ $labels.namespace }}/{{ $labels.name }}."
  - alert: ForesailForecastNotTrusted
    expr: max by (namespace, name) (foresail_condition{type="ForecastTrusted", reason="WorseThanLastValue"}) == 0
    for: 6h
    labels: {severity: info}
    annotations:
      summary: "{{ $labels.namespace }}/{{ $labels.name }} is scaled reactively, since its forecast does not help."
  - alert: ForesailQueriesFailing
    expr: sum(rate(foresail_query_failures_total[10m])) / sum(rate(foresail_queries_total[10m])) > 0.1
    for: 10m
    labels: {severity: warning}
    annotations:
      summary: Over a tenth of Foresail's queries to Prometheus fail, which leaves gaps in the history and can hold back scaling down.
  - alert: ForesailCheckpointsFailing
    expr: sum(increase(foresail_checkpoint_failures_total[1h])) > 3
    labels: {severity: warning}
    annotations:
      summary: Checkpoints cannot be saved, so a restart would lose models and history.
  - alert: ForesailTrainingBehind
    expr: max(min_over_time(foresail_training_queue_depth[1d])) > 10
    for: 1d
    labels: {severity: info}
    annotations:
      summary: The training queue never empties. Raise --training-cpu, or add a shard.
