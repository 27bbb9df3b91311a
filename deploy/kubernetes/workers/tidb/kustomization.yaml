apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../base]
nameSuffix: -tidb
labels:
  - { pairs: { app.kubernetes.io/instance: tidb }, includeSelectors: true }
patches:
  - path: database.yaml
