apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: worker
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: worker}
  minReplicaCount: 0
  maxReplicaCount: 50
  pollingInterval: 15
  cooldownPeriod: 300 # far longer than a failover
  # After a minute without an answer, jobs go on with a few workers.
  fallback: {failureThreshold: 4, replicas: 2}
  triggers:
    - type: prometheus
      metadata:
        serverAddress: http://prometheus.monitoring:9090
        # Running tasks count, so that the last ones keep their workers.
        # A standby's gauges are 0, so there is no answer unless a leader is scraped.
        query: (sum(keybeat_queue_depth) + sum(keybeat_tasks_running)) and (sum(keybeat_leader) > 0)
        threshold: "8" # tasks for each worker
        # By default KEDA would take no answer for an empty queue.
        ignoreNullValues: "false"
