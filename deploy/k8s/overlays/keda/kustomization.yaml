# Workers follow the depth of the queue, down to none. Needs KEDA, and a
# Prometheus that scrapes the coordinators. For a shared volume, put
# ../shared-volume in place of ../s3.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: keybeat
resources: [../s3, scaler.yaml]
patches:
  # KEDA makes its own.
  - patch: |
      $patch: delete
      apiVersion: autoscaling/v2
      kind: HorizontalPodAutoscaler
      metadata:
        name: worker
