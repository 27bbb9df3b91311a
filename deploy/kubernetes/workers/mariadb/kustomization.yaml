apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../base]
nameSuffix: -mariadb
labels:
  - { pairs: { app.kubernetes.io/instance: mariadb }, includeSelectors: true }
patches:
  - path: database.yaml
