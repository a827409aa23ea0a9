apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: etcd
spec:
  # Fixed: ETCD_INITIAL_CLUSTER, the coordinators and the certificate name three members.
  replicas: 3
  serviceName: etcd
  podManagementPolicy: Parallel # none is ready without the others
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
          # etcd, which without data joins under a new identity or waits. It takes no flags.
          command: [etcd-member]
          env:
            - name: ETCD_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - {name: ETCD_DATA_DIR, value: /var/lib/etcd/data}
            - name: ETCD_INITIAL_CLUSTER
              value: etcd-0=https://etcd-0.etcd:2380,etcd-1=https://etcd-1.etcd:2380,etcd-2=https://etcd-2.etcd:2380
            - {name: ETCD_AUTO_COMPACTION_RETENTION, value: 1h}
            - {name: ETCD_LISTEN_METRICS_URLS, value: "http://0.0.0.0:2381"}
            - {name: ETCD_LISTEN_CLIENT_URLS, value: "https://0.0.0.0:2379"}
            - {name: ETCD_ADVERTISE_CLIENT_URLS, value: "https://$(ETCD_NAME).etcd:2379"}
            - {name: ETCD_CLIENT_CERT_AUTH, value: "true"}
            - {name: ETCD_TRUSTED_CA_FILE, value: /etc/keybeat/etcd-ca.crt}
            - {name: ETCD_CERT_FILE, value: /etc/keybeat/etcd.crt}
            - {name: ETCD_KEY_FILE, value: /etc/keybeat/etcd.key}
            - {name: ETCD_LISTEN_PEER_URLS, value: "https://0.0.0.0:2380"}
            - {name: ETCD_INITIAL_ADVERTISE_PEER_URLS, value: "https://$(ETCD_NAME).etcd:2380"}
            - {name: ETCD_PEER_CLIENT_CERT_AUTH, value: "true"}
            - {name: ETCD_PEER_TRUSTED_CA_FILE, value: /etc/keybeat/etcd-ca.crt}
            - {name: ETCD_PEER_CERT_FILE, value: /etc/keybeat/etcd.crt}
            - {name: ETCD_PEER_KEY_FILE, value: /etc/keybeat/etcd.key}
            # A peer is known by the name in its certificate, since its address changes.
            - {name: ETCD_PEER_CERT_ALLOWED_CN, value: etcd}
            - {name: ETCD_PEER_SKIP_CLIENT_SAN_VERIFICATION, value: "true"}
            # So that 'kubectl exec etcd-0 -- etcdctl' needs no flags.
            - {name: ETCDCTL_CACERT, value: /etc/keybeat/etcd-ca.crt}
            - {name: ETCDCTL_CERT, value: /etc/keybeat/etcd.crt}
            - {name: ETCDCTL_KEY, value: /etc/keybeat/etcd.key}
          ports:
            - {name: client, containerPort: 2379}
            - {name: peer, containerPort: 2380}
            - {name: metrics, containerPort: 2381}
          startupProbe:
            httpGet: {path: /livez, port: metrics}
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /livez, port: metrics}
            timeoutSeconds: 5
            failureThreshold: 6
          # etcd's /readyz passes some seconds before a new member serves clients, and
          # 'endpoint health' fails while etcd is full, which would stop a rollout.
          readinessProbe:
            exec:
              command: [etcdctl, get, /ready, --command-timeout=4s]
            periodSeconds: 3
            timeoutSeconds: 10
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
