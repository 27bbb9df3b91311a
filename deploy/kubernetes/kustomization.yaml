apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: tqs
resources:
  - namespace.yaml
  - server.yaml
  - workers/mariadb
  - workers/mysql
  - workers/postgres
  - workers/tidb
# You write secrets.env, with the keys token and database-password. Git ignores it.
secretGenerator:
  - name: tqs
    envs: [secrets.env]
images:
  - { name: tqs, newName: registry.example.com/tqs, newTag: latest }
  - { name: mariadb, newTag: "11.4" }
  - { name: mysql, newTag: "8.4" }
  - { name: postgres, newTag: "17" }
  - { name: pingcap/tidb, newTag: v8.5.8 }
