# The store, and the archives that submitters may name, are in buckets.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: keybeat
resources: [../../base, network.yaml]
configMapGenerator:
  - name: store
    literals:
      - KEYBEAT_STORE=s3://keybeat/store
      - KEYBEAT_ALLOW_ROOT=s3://keybeat/archive
      - AWS_REGION=us-east-1
patches:
  # The Secret "s3" holds AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY. Leave it
  # out if the service account has a role.
  - target: {kind: Deployment}
    patch: |
      - op: add
        path: /spec/template/spec/containers/0/envFrom/-
        value:
          secretRef: {name: s3, optional: true}
