# All but the store, which an overlay gives in the ConfigMap "store".
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: keybeat
resources: [etcd.yaml, coordinator.yaml, worker.yaml, network.yaml]
labels:
  - pairs: {app.kubernetes.io/name: keybeat}
    includeSelectors: true
configMapGenerator:
  - {name: coordinator, envs: [coordinator.env]}
  - {name: worker, envs: [worker.env]}
patches:
  - path: restricted.yaml
    target: {kind: Deployment|StatefulSet}
  # A worker's scratch is /tmp in its container's own layer, since an emptyDir
  # would stop a plain 'kubectl drain'. The programs and /etc belong to root.
  - target: {kind: Deployment, name: worker}
    patch: |
      - op: replace
        path: /spec/template/spec/containers/0/securityContext/readOnlyRootFilesystem
        value: false
