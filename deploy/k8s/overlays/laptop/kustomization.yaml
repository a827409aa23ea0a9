# The shared volume, for a cluster of two cores and a few GB whose storage class
# mounts a volume on one node only. With the pods that a rolling restart adds, it
# requests at most one core and 2 GiB.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: keybeat
resources: [../shared-volume]
configMapGenerator:
  - name: worker
    behavior: merge
    literals: [KEYBEAT_WORKERS=1]
patches:
  - path: small.yaml
  # Pods on one node can share a ReadWriteOnce volume.
  - target: {kind: Deployment}
    patch: |
      - op: add
        path: /spec/template/spec/affinity
        value:
          podAffinity:
            requiredDuringSchedulingIgnoredDuringExecution:
              - topologyKey: kubernetes.io/hostname
                labelSelector:
                  matchExpressions:
                    - {key: app.kubernetes.io/component, operator: In, values: [coordinator, worker]}
