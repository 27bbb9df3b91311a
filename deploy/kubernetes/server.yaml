apiVersion: v1
kind: Service
metadata:
  name: tqs-server
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: tqs-server
  ports:
    - { name: grpc, port: 50051 }
    - { name: http, port: 8080 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: tqs-server
spec:
  serviceName: tqs-server
  # A campaign has one server.
  replicas: 1
  # Otherwise a server that refuses its flags is never ready, and so is never replaced by an update.
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      app.kubernetes.io/name: tqs-server
  template:
    metadata:
      labels:
        app.kubernetes.io/name: tqs-server
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: server
          image: tqs
          args: [server, "--listen=0.0.0.0:50051", "--http=0.0.0.0:8080", --out=/campaign/out, --log-format=json]
          env:
            - name: TQS_TOKEN
              valueFrom:
                secretKeyRef: { name: tqs, key: token }
          ports:
            - { name: grpc, containerPort: 50051 }
            - { name: http, containerPort: 8080 }
          # Resuming a long campaign takes a while.
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 5
            failureThreshold: 120
          readinessProbe:
            grpc: { port: 50051 }
            timeoutSeconds: 5
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: { cpu: "1", memory: 1Gi }
            limits: { memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: campaign, mountPath: /campaign }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: tmp, emptyDir: {} }
  volumeClaimTemplates:
    - metadata:
        name: campaign
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 10Gi }
