apiVersion: apps/v1
kind: Deployment
metadata:
  name: tqs-worker
spec:
  template:
    spec:
      initContainers:
        - name: database
          image: mariadb
          args: [--bind-address=127.0.0.1, --innodb-flush-log-at-trx-commit=0]
          env:
            - name: MARIADB_ROOT_PASSWORD
              valueFrom:
                secretKeyRef: { name: tqs, key: database-password }
          startupProbe:
            exec: &answers
              command: [sh, -c, 'MYSQL_PWD="$MARIADB_ROOT_PASSWORD" mariadb -h 127.0.0.1 -u root -e "SELECT 1"']
            timeoutSeconds: 10
            failureThreshold: 30
          livenessProbe:
            exec: *answers
            timeoutSeconds: 10
            failureThreshold: 12
          volumeMounts:
            - { name: data, mountPath: /var/lib/mysql }
      containers:
        - name: worker
          env:
            - name: PASSWORD
              valueFrom:
                secretKeyRef: { name: tqs, key: database-password }
            - { name: TQS_TARGET, value: "mysql://root:$(PASSWORD)@127.0.0.1:3306" }
