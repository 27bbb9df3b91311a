#!/usr/bin/env bash
set -euo pipefail
here=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
# shellcheck source=deploy/debian.sh
source "$here/../debian.sh"

usage() {
  cat <<'END'
Stand-ins for the official images, made of Debian's packages, for a machine that reaches no image registry.

Usage: deploy/stand-ins/images.sh COMMAND

  build       Makes the base, pause, MariaDB, MySQL and PostgreSQL images (as root)
  tqs BINARY  Makes the TQS image from the Dockerfile, the base image and a binary built on this machine
  env         Prints the variables that make docker-compose.yml use these images
  remove      Removes them all

  TQS_STAND_INS  The images' repository name: tqs-stand-in
END
}

repository=${TQS_STAND_INS:-tqs-stand-in}
tools=(base-files bash dash coreutils libc-bin)

make_scratch() {
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
}

remove() {
  local tag
  for tag; do
    ! docker image inspect "$repository:$tag" >/dev/null 2>&1 || docker rmi --force "$repository:$tag" >/dev/null
  done
}

# import TAG INSTRUCTION...: turns $scratch/TAG into an image of one layer.
import() {
  local tag=$1 instruction changes=()
  for instruction in "${@:2}"; do changes+=(--change "$instruction"); done
  printf '%s\n' root:x:0:0::/root:/bin/sh database:x:999:999::/tmp:/bin/sh >"$scratch/$tag/etc/passwd"
  printf '%s\n' root:x:0: database:x:999: >"$scratch/$tag/etc/group"
  remove "$tag"
  tar -cC "$scratch/$tag" . | docker import "${changes[@]}" - "$repository:$tag" >/dev/null
  rm -rf "${scratch:?}/$tag"
  echo "built $repository:$tag"
}

# database ENGINE SUITE PACKAGE...
database() {
  local engine=$1 root=$scratch/$1 programs path=/usr/sbin:/usr/bin:/sbin:/bin
  unpack "$2" "$root" "${tools[@]}" "${@:3}"
  for programs in "$root"/usr/lib/postgresql/*/bin; do
    [[ ! -d $programs ]] || path=${programs#"$root"}:$path
  done
  install -m 755 "$here/entrypoint.sh" "$root/entrypoint.sh"
  install -d -o 999 -g 999 "$root/var/lib/database"
  import "$engine" "ENV PATH=$path" 'USER 999:999' 'VOLUME /var/lib/database' \
    "ENTRYPOINT [\"/entrypoint.sh\", \"$engine\"]"
}

build() {
  ((EUID == 0)) || fail "run as root: the files in the images need their owners"
  docker info >/dev/null || fail "Docker does not answer"
  umask 022
  make_scratch
  refresh_package_lists
  unpack native "$scratch/base" "${tools[@]}" tar
  cp -al "$scratch/base" "$scratch/pause"
  import base 'CMD ["/bin/bash"]'
  # What holds a pod's namespaces open.
  import pause 'USER 65535:65535' 'ENTRYPOINT ["/bin/sleep", "infinity"]'
  database mariadb native mariadb-server-core mariadb-client sed grep hostname
  database mysql sid mysql-server-core mysql-client-core
  database postgres native postgresql
}

tqs() {
  [[ -f ${1:-} ]] || fail "tqs needs the path of a tqs binary"
  make_scratch
  cp "$1" "$scratch/tqs"
  cp "$here/../../Dockerfile" "$scratch"
  remove tqs build
  local build=(docker build --quiet --force-rm --build-arg PREBUILT=tqs
    --build-arg "BUILD_IMAGE=$repository:base" --build-arg "BASE_IMAGE=$repository:base")
  # The first stage gets a name too, or `remove` could not find it.
  "${build[@]}" --target build --tag "$repository:build" "$scratch" >/dev/null
  "${build[@]}" --tag "$repository:tqs" "$scratch" >/dev/null
  echo "built $repository:tqs"
}

case ${1:-} in
  build) build ;;
  tqs) tqs "${2:-}" ;;
  env) for tag in tqs mariadb mysql postgres; do echo "${tag^^}_IMAGE=$repository:$tag"; done ;;
  remove) remove tqs build mariadb mysql postgres pause base ;;
  -h | --help) usage ;;
  *) usage >&2 && exit 2 ;;
esac
