#!/usr/bin/env bash
set -euo pipefail
here=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
# shellcheck source=deploy/debian.sh
source "$here/../debian.sh"

usage() {
  cat <<'END'
Runs a command on a throwaway Kubernetes cluster of one node, and then removes the cluster.

Usage: deploy/one-node/cluster.sh BINARY [COMMAND...]

BINARY is a tqs built on this machine. COMMAND is by default the test of deploy/kubernetes. It runs in the node's
namespaces, with kubectl and tqs on its PATH. The node has the images localhost/stand-in:tqs, :mariadb, :mysql and
:postgres, and one volume to claim. It needs root, Docker, micromamba and openssl.

  TQS_STAND_INS  The repository of stand-in images that exist already. They are then neither built nor removed.
END
}

case ${1:-} in
  -h | --help) usage && exit ;;
  '') usage >&2 && exit 2 ;;
esac
[[ -f $1 && -x $1 ]] || fail "$1 is not a tqs binary"
((EUID == 0)) || fail "run as root: a node needs namespaces and control groups"
for program in docker containerd ctr runc micromamba openssl ip iptables unshare; do
  command -v "$program" >/dev/null || fail "first install $program"
done
binary=$1
shift
(($#)) || set -- "$here/../fault-test/on_kubernetes.py"

umask 022
folder=$(mktemp -d --tmpdir tqs-cluster-XXXXXXXX)
name=${folder##*/}
groups=()
own_images=

clean_up() {
  trap '' INT TERM
  local group tries=0
  for group in "${groups[@]}"; do
    # A group cannot go until the kernel has ended its last process.
    while [[ -d $group ]] && ! find "$group" -depth -type d -delete 2>/dev/null; do
      ((++tries < 150)) || { echo "could not remove $group" >&2 && break; }
      sleep 0.2
    done
  done
  [[ -z $own_images ]] || "$here/../stand-ins/images.sh" remove
  rm -rf --one-file-system "$folder"
}
trap clean_up EXIT

get_programs() {
  MAMBA_ROOT_PREFIX=$folder/mamba MAMBA_REGISTER_ENVS=false micromamba create --quiet --yes \
    --prefix "$folder/programs" --override-channels --channel conda-forge \
    kubernetes-{server,node,client}=1.34.3 etcd=3.4.16 cni-plugins=1.3.0 coredns=1.8.4
  install "$binary" "$folder/programs/bin/tqs"
}

get_images() {
  if [[ -z ${TQS_STAND_INS:-} ]]; then
    export TQS_STAND_INS=${name,,}
    own_images=yes
    "$here/../stand-ins/images.sh" build
    "$here/../stand-ins/images.sh" tqs "$binary"
  fi
  docker save --output "$folder/images.tar" "$TQS_STAND_INS":{pause,tqs,mariadb,mysql,postgres}
}

# The node sees these as the roots of their hierarchies. In version 1 each is below this script's own group, and so
# within its limits. In version 2 a group that has processes can have no children with controllers.
make_groups() {
  local controllers path
  while IFS=: read -r _ controllers path; do
    if [[ -n $controllers ]]; then
      groups+=("/sys/fs/cgroup/${controllers#name=}${path%/}/$name")
    elif [[ -f /sys/fs/cgroup/cgroup.controllers ]]; then
      groups+=("/sys/fs/cgroup/$name")
    fi
  done </proc/self/cgroup
  mkdir "${groups[@]}"
  for path in "${groups[@]}"; do
    [[ $path != */cpuset/* ]] || cp "${path%/*}"/cpuset.{cpus,mems} "$path"
  done
}

get_programs
get_images
make_groups
# When the first process of a PID namespace ends, so does every other, and with them go the mounts and the network.
(
  for group in "${groups[@]}"; do echo "$BASHPID" >"$group/cgroup.procs"; done
  exec unshare --pid --kill-child --mount-proc --net --uts --ipc --cgroup "$here/node.sh" "$folder" "$@"
) <&0 &
node=$!
trap 'kill -KILL "$node"; exit 2' INT TERM
wait "$node"
