apiVersion: apps/v1
kind: Deployment
metadata:
  name: worker
spec:
  # No replicas: the autoscaler owns the number.
  selector:
    matchLabels: {app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/component: worker}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9090"}
    spec:
      serviceAccountName: keybeat
      containers:
        - name: keybeat
          image: keybeat
          imagePullPolicy: IfNotPresent
          command: [worker]
          # No args and no env: either would override the ConfigMaps. Of these, the later wins.
          envFrom:
            - configMapRef: {name: worker}
            - configMapRef: {name: store}
          ports:
            - {name: metrics, containerPort: 9090}
          livenessProbe:
            httpGet: {path: /livez, port: metrics}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 5
          resources:
            # Change KEYBEAT_WORKERS in worker.env with the cores.
            requests: {cpu: "2", memory: 1Gi, ephemeral-storage: 2Gi}
            limits: {memory: 4Gi}
          volumeMounts:
            - {name: secrets, mountPath: /etc/keybeat, readOnly: true}
      volumes:
        - name: secrets
          secret: {secretName: worker, defaultMode: 0440}
---
# A worker with tasks uses all its cores, and one without uses none.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: worker
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: worker}
  minReplicas: 1
  maxReplicas: 20
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: worker
spec:
  maxUnavailable: 50%
  # A worker that crashes or is set aside does no work, and must not hold up a drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/component: worker}
