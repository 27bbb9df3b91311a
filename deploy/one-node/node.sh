#!/usr/bin/env bash
# The first process in the namespaces that cluster.sh makes: node.sh FOLDER COMMAND...
set -euo pipefail
here=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
# shellcheck source=deploy/debian.sh
source "$here/../debian.sh"
(($$ == 1)) || fail "only cluster.sh may run this"

folder=$1
shift
# As in the files of config/.
address=192.0.2.1
export PATH=$folder/programs/bin:$PATH KUBECONFIG=$folder/kubeconfig KUBECACHEDIR=$folder/kubectl-cache
unset {http,https,all}_proxy {HTTP,HTTPS,ALL}_PROXY
mkdir "$folder"/{logs,cni,volume,settings}

# Kubernetes and containerd write to some fixed paths, whatever they are told.
hide_the_machine() {
  local path controllers setting
  for path in /run /var/lib /var/log; do
    mkdir -p "$folder/root$path"
    mount --no-mtab --bind "$folder/root$path" "$path"
  done
  mount --make-rshared /

  umount --recursive /sys
  mount -t sysfs -o ro sysfs /sys
  if grep -qv '^0::' /proc/self/cgroup; then
    mount -t tmpfs tmpfs /sys/fs/cgroup
    while IFS=: read -r _ controllers _; do
      [[ -n $controllers ]] || continue
      path=/sys/fs/cgroup/${controllers#name=}
      mkdir "$path"
      mount -t cgroup -o "${controllers/#name=/none,name=}" cgroup "$path"
    done </proc/self/cgroup
  else
    mount -t cgroup2 cgroup2 /sys/fs/cgroup
    mkdir /sys/fs/cgroup/init
    echo 1 >/sys/fs/cgroup/init/cgroup.procs
  fi

  # The kubelet insists on these values, which are the whole kernel's. It is shown files that have them already.
  for path in /proc/sys/{vm,kernel,fs}; do mount --bind -o ro "$path" "$path"; done
  for setting in vm/overcommit_memory=1 vm/panic_on_oom=0 kernel/panic=10 kernel/panic_on_oops=1 \
    kernel/keys/root_maxkeys=1000000 kernel/keys/root_maxbytes=25000000; do
    path=$folder/settings/${setting//[\/=]/-}
    echo "${setting#*=}" >"$path"
    mount --bind "$path" "/proc/sys/${setting%=*}"
  done
}

# It leads nowhere. The manifests' one Service is headless, so there is no need for kube-proxy.
make_network() {
  hostname node
  ip link set lo up
  ip link add pods type bridge
  ip address add "$address/24" dev pods
  ip link set pods up
}

# One certificate is the authority, every server and every client.
configure() {
  openssl req -x509 -newkey rsa:2048 -nodes -days 7 -subj /O=system:masters/CN=node \
    -addext "subjectAltName=IP:127.0.0.1,IP:$address" -keyout "$folder/key.pem" -out "$folder/cert.pem" 2>/dev/null
  local file
  for file in "$here"/config/*; do
    sed "s|FOLDER|$folder|g" "$file" >"$folder/${file##*/}"
  done
  mv "$folder/pods.conflist" "$folder/cni"
}

start() {
  setsid "$@" </dev/null >"$folder/logs/$1.log" 2>&1 &
}

# await WHAT COMMAND...
await() {
  local deadline=$((SECONDS + 180))
  until "${@:2}" >/dev/null 2>&1; do
    if ((SECONDS > deadline)); then
      tail -n 15 "$folder"/logs/* >&2
      fail "$1 did not come up"
    fi
    sleep 1
  done
}

start_runtime() {
  local tag ctr=(ctr --namespace k8s.io)
  start containerd --config "$folder/containerd.toml"
  await containerd "${ctr[@]}" version
  "${ctr[@]}" images import "$folder/images.tar" >/dev/null
  rm "$folder/images.tar"
  for tag in $("${ctr[@]}" images list --quiet | grep -v ^sha256:); do
    "${ctr[@]}" images tag "$tag" "localhost/stand-in:${tag##*:}" >/dev/null
  done
}

start_kubernetes() {
  local cert=$folder/cert.pem key=$folder/key.pem
  local controller=("--kubeconfig=$KUBECONFIG" --leader-elect=false --secure-port=0)
  start etcd "--data-dir=$folder/etcd" --listen-client-urls=http://127.0.0.1:2379 \
    --advertise-client-urls=http://127.0.0.1:2379 --listen-peer-urls=http://127.0.0.1:2380
  start kube-apiserver --etcd-servers=http://127.0.0.1:2379 --bind-address=127.0.0.1 "--advertise-address=$address" \
    --service-cluster-ip-range=198.51.100.0/24 --authorization-mode=RBAC "--client-ca-file=$cert" \
    "--tls-cert-file=$cert" "--tls-private-key-file=$key" --kubelet-preferred-address-types=InternalIP \
    "--kubelet-client-certificate=$cert" "--kubelet-client-key=$key" --service-account-issuer=https://node \
    "--service-account-key-file=$cert" "--service-account-signing-key-file=$key"
  await "the API server" kubectl get --raw /readyz
  start kube-controller-manager "${controller[@]}" "--root-ca-file=$cert" "--service-account-private-key-file=$key" \
    "--flex-volume-plugin-dir=$folder/plugins"
  start kube-scheduler "${controller[@]}"
  start kubelet "--kubeconfig=$KUBECONFIG" "--config=$folder/kubelet.yaml" "--node-ip=$address"
  start coredns -conf "$folder/Corefile"
  await "the node" kubectl wait --for=condition=Ready --timeout=5s node/node
  kubectl apply --filename "$folder/volume.yaml" >/dev/null
}

hide_the_machine
make_network
configure
start_runtime
start_kubernetes
echo "the cluster is up; its logs are in $folder/logs until the command ends"
"$@"
