apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../base]
nameSuffix: -mysql
labels:
  - { pairs: { app.kubernetes.io/instance: mysql }, includeSelectors: true }
patches:
  - path: database.yaml
