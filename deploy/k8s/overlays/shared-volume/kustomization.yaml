# The store, and the archives that submitters may name, are on a volume that
# every coordinator and worker mounts.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: keybeat
resources: [../../base, volume.yaml]
configMapGenerator:
  - name: store
    literals:
      - KEYBEAT_STORE=file:///var/lib/keybeat/store
      - KEYBEAT_ALLOW_ROOT=file:///var/lib/keybeat/archive
patches:
  - target: {kind: Deployment}
    patch: |
      - op: add
        path: /spec/template/spec/volumes/-
        value:
          name: shared
          persistentVolumeClaim: {claimName: shared}
      - op: add
        path: /spec/template/spec/containers/0/volumeMounts/-
        value: {name: shared, mountPath: /var/lib/keybeat}
