# Add a storageClassName if the default class cannot be mounted on many nodes.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: shared
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: {storage: 500Gi}
