# Nothing comes in but scrapes and nothing goes out but DNS, save what the other policies allow.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: default
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: keybeat}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
      ports: [{port: metrics}]
  egress:
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: etcd
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/component: etcd}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/component: coordinator}
      ports: [{port: 2379}]
    # A member without data asks to join as a client.
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/component: etcd}
      ports: [{port: 2379}, {port: 2380}]
  egress:
    - to:
        - podSelector:
            matchLabels: {app.kubernetes.io/component: etcd}
      ports: [{port: 2379}, {port: 2380}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: coordinator
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/component: coordinator}
  policyTypes: [Ingress, Egress]
  ingress:
    # Submitters may be anywhere: the port has TLS and asks for a token.
    - ports: [{port: 7070}]
  egress:
    - to:
        - podSelector:
            matchLabels: {app.kubernetes.io/component: etcd}
      ports: [{port: 2379}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: worker
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/component: worker}
  policyTypes: [Egress]
  egress:
    - to:
        - podSelector:
            matchLabels: {app.kubernetes.io/component: coordinator}
      ports: [{port: 7070}]
