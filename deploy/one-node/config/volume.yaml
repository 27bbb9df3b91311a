apiVersion: v1
kind: PersistentVolume
metadata:
  name: volume
spec:
  accessModes: [ReadWriteOnce]
  capacity: { storage: 10Gi }
  local: { path: FOLDER/volume }
  nodeAffinity:
    required:
      nodeSelectorTerms:
        - matchExpressions:
            - { key: kubernetes.io/hostname, operator: In, values: [node] }
