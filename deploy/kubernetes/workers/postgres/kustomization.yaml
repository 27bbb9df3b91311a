apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../base]
nameSuffix: -postgres
labels:
  - { pairs: { app.kubernetes.io/instance: postgres }, includeSelectors: true }
patches:
  - path: database.yaml
