apiVersion: apps/v1
kind: Deployment
metadata:
  name: tqs-worker
spec:
  template:
    spec:
      initContainers:
        - name: database
          image: postgres
          args: [-c, listen_addresses=127.0.0.1, -c, fsync=off]
          env:
            - name: POSTGRES_PASSWORD
              valueFrom:
                secretKeyRef: { name: tqs, key: database-password }
            - { name: PGDATA, value: /data/postgres }
          startupProbe:
            exec: &answers
              command: [pg_isready, -h, 127.0.0.1, -U, postgres]
            timeoutSeconds: 10
            failureThreshold: 30
          livenessProbe:
            exec: *answers
            timeoutSeconds: 10
            failureThreshold: 12
          volumeMounts:
            - { name: data, mountPath: /data }
      containers:
        - name: worker
          env:
            - name: PASSWORD
              valueFrom:
                secretKeyRef: { name: tqs, key: database-password }
            - { name: TQS_TARGET, value: "postgres://postgres:$(PASSWORD)@127.0.0.1:5432/postgres" }
