#!/usr/bin/env bash
# Builds tqs-VERSION-TARGET.tar.gz and its checksum for this machine's platform.
set -euo pipefail

usage() {
  echo "usage: $0 [--binary TQS] [FOLDER]"
  echo "Writes the archive to FOLDER (default: target/dist). --binary packs a tqs that is already built."
}

fail() {
  echo "$0: $1" >&2
  exit 2
}

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
binary=
folder=$root/target/dist
while (($#)); do
  case $1 in
    --binary)
      [[ -f ${2:-} && -x $2 ]] || fail "--binary needs the path of an executable file"
      binary=$2
      shift
      ;;
    -h | --help)
      usage
      exit
      ;;
    -*) fail "unknown option $1; see --help" ;;
    *) folder=$1 ;;
  esac
  shift
done
mkdir -p "$folder"
folder=$(cd "$folder" && pwd)

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
if [[ -z $binary ]]; then
  cargo install --locked --path "$root/cli" --root "$stage/installed"
  binary=$stage/installed/bin/tqs
fi
# Run from here, the binary also shows that it needs nothing in the checkout.
cp "$binary" "$stage/tqs"
cd "$stage"
version=$(./tqs --version)
name=tqs-${version#tqs }-$(rustc --print host-tuple)

mkdir -p "$name/completions" "$name/deploy"
./tqs completions bash >"$name/completions/tqs.bash"
./tqs completions zsh >"$name/completions/_tqs"
./tqs completions fish >"$name/completions/tqs.fish"
mv tqs "$name/"
cp -R "$root/README.md" "$root/LICENSE" "$root/docs" "$name/"
cp "$root/deploy/bridge.py" "$name/deploy/"
chmod -R u=rwX,go=rX "$name"

tar --create --gzip --owner=0 --group=0 --numeric-owner --file "$folder/$name.tar.gz" "$name"
cd "$folder"
sha256sum "$name.tar.gz" >"$name.tar.gz.sha256"
echo "$folder/$name.tar.gz"
