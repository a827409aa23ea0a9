# All but the store, which an overlay gives in the ConfigMap "store".
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: keybeat
resources: [etcd.yaml, coordinator.yaml, worker.yaml, network.yaml]
labels:
  - pairs: {app.kubernetes.io/name: keybeat}
    includeSelectors: true
patches:
  - path: restricted.yaml
    target: {kind: Deployment|StatefulSet}
