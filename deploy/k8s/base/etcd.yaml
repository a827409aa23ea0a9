apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: etcd
spec:
  # Fixed: --initial-cluster, the coordinators and the certificate name three members.
  replicas: 3
  serviceName: etcd
  podManagementPolicy: Parallel # none is ready until two are up
  selector:
    matchLabels: {app.kubernetes.io/component: etcd}
  template:
    metadata:
      labels: {app.kubernetes.io/component: etcd}
    spec:
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/component: etcd}
      containers:
        - name: etcd
          image: keybeat-etcd
          imagePullPolicy: IfNotPresent
          command: [etcd]
          args:
            - --name=$(POD)
            - --data-dir=/var/lib/etcd/data
            - --initial-cluster=etcd-0=https://etcd-0.etcd:2380,etcd-1=https://etcd-1.etcd:2380,etcd-2=https://etcd-2.etcd:2380
            - --initial-cluster-token=keybeat
            - --auto-compaction-retention=1h
            - --listen-metrics-urls=http://0.0.0.0:2381
            - --listen-client-urls=https://0.0.0.0:2379
            - --advertise-client-urls=https://$(POD).etcd:2379
            - --client-cert-auth
            - --trusted-ca-file=/etc/keybeat/etcd-ca.crt
            - --cert-file=/etc/keybeat/etcd.crt
            - --key-file=/etc/keybeat/etcd.key
            - --listen-peer-urls=https://0.0.0.0:2380
            - --initial-advertise-peer-urls=https://$(POD).etcd:2380
            - --peer-client-cert-auth
            - --peer-trusted-ca-file=/etc/keybeat/etcd-ca.crt
            - --peer-cert-file=/etc/keybeat/etcd.crt
            - --peer-key-file=/etc/keybeat/etcd.key
            # A peer is known by the name in its certificate, since its address changes.
            - --peer-cert-allowed-cn=etcd
            - --peer-skip-client-san-verification
          env:
            - name: POD
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
          ports:
            - {name: client, containerPort: 2379}
            - {name: peer, containerPort: 2380}
            - {name: metrics, containerPort: 2381}
          startupProbe:
            httpGet: {path: /livez, port: metrics}
            periodSeconds: 5
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /livez, port: metrics}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 2Gi}
          volumeMounts:
            - {name: data, mountPath: /var/lib/etcd}
            - {name: secrets, mountPath: /etc/keybeat, readOnly: true}
      volumes:
        - name: secrets
          secret: {secretName: etcd, defaultMode: 0440}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 8Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: etcd
spec:
  clusterIP: None
  publishNotReadyAddresses: true # members must find each other to become ready
  selector: {app.kubernetes.io/component: etcd}
  ports:
    - {name: client, port: 2379, targetPort: client}
    - {name: peer, port: 2380, targetPort: peer}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: etcd
spec:
  minAvailable: 2
  selector:
    matchLabels: {app.kubernetes.io/component: etcd}
