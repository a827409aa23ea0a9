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
          args:
            - --coordinator=coordinator:7070
            - --http-listen=0.0.0.0:9090
            - --log-format=json
            - --tls-ca=/etc/keybeat/ca.crt
            - --token-file=/etc/keybeat/worker.token
          env:
            - {name: TMPDIR, value: /scratch}
            - name: KEYBEAT_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            # A task for each core that it asks for, however many the node has.
            - name: KEYBEAT_WORKERS
              valueFrom:
                resourceFieldRef: {resource: requests.cpu}
          envFrom:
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
            requests: {cpu: "2", memory: 1Gi, ephemeral-storage: 2Gi}
            limits: {memory: 4Gi}
          volumeMounts:
            - {name: secrets, mountPath: /etc/keybeat, readOnly: true}
            - {name: scratch, mountPath: /scratch}
      volumes:
        - name: secrets
          secret: {secretName: worker, defaultMode: 0440}
        - name: scratch
          emptyDir: {}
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
  selector:
    matchLabels: {app.kubernetes.io/component: worker}
