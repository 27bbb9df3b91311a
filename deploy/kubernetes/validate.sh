#!/usr/bin/env bash
# Renders the manifests and checks them against Kubernetes' schemas. It needs kubectl and kubernetes-validate, but no
# cluster.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp -r "$(dirname "${BASH_SOURCE[0]}")" "$scratch/manifests"
printf '%s=example\n' token database-password >"$scratch/manifests/secrets.env"
kubectl kustomize "$scratch/manifests" >"$scratch/rendered.yaml"
kubernetes-validate --strict --kubernetes-version 1.33 "$scratch/rendered.yaml"
