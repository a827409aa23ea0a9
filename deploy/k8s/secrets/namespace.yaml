apiVersion: v1
kind: Namespace
metadata:
  name: keybeat
  labels:
    pod-security.kubernetes.io/enforce: restricted
