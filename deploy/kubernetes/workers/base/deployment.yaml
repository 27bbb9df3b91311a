# A worker and a database of its own. Each engine's folder adds the database's image and probes, and TQS_TARGET.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tqs-worker
spec:
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: tqs-worker
  template:
    metadata:
      labels:
        app.kubernetes.io/name: tqs-worker
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 999
        seccompProfile: { type: RuntimeDefault }
      initContainers:
        # A sidecar stops after the worker, so the worker does not take the shutdown for a crash.
        - name: database
          restartPolicy: Always
          resources:
            requests: { cpu: 750m, memory: 1Gi }
            limits: { memory: 2Gi }
          securityContext:
            runAsUser: 999
            runAsGroup: 999
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
      containers:
        - name: worker
          image: tqs
          args: [worker, --connections=1, --log-format=json]
          env:
            - { name: TQS_SERVER, value: "http://tqs-server:50051" }
            - name: TQS_TOKEN
              valueFrom:
                secretKeyRef: { name: tqs, key: token }
          resources:
            requests: { cpu: 250m, memory: 256Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: tmp, emptyDir: {} }
        - { name: data, emptyDir: {} }
