# The namespace and its secrets, from the files that
# 'keybeat secrets deploy/k8s/secrets/files' makes. Apply this before an overlay.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: keybeat
resources: [namespace.yaml]
generatorOptions:
  disableNameSuffixHash: true
secretGenerator:
  - name: coordinator
    files:
      - files/coordinator.crt
      - files/coordinator.key
      - files/submitter.token
      - files/worker.token
      - files/etcd-ca.crt
      - files/etcd-client.crt
      - files/etcd-client.key
  - name: worker
    files: [files/ca.crt, files/worker.token]
  - name: etcd
    files: [files/etcd-ca.crt, files/etcd.crt, files/etcd.key]
