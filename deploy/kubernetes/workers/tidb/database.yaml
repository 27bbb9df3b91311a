apiVersion: apps/v1
kind: Deployment
metadata:
  name: tqs-worker
spec:
  template:
    spec:
      initContainers:
        - name: database
          image: pingcap/tidb
          args: [--host=127.0.0.1, --status-host=127.0.0.1, --store=unistore, --path=/data/tidb]
          # It writes its slow-query log there, and the image's own is root's.
          workingDir: /data
          startupProbe:
            exec: &answers
              command: [curl, --fail, --silent, "http://127.0.0.1:10080/status"]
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
            - { name: TQS_TARGET, value: "mysql://root@127.0.0.1:4000" }
