# shellcheck shell=bash
# Getting Debian packages, for the scripts that source this file.

fail() {
  echo "${0##*/}: $*" >&2
  exit 2
}

# install_missing PACKAGE...: installs those that the system lacks.
install_missing() {
  local package missing=()
  command -v apt-get >/dev/null || fail "this script needs Debian"
  for package; do
    [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || fail "run as root, or first install: ${missing[*]}"
  echo "installing ${missing[*]}"
  # A package manager that was killed refuses all work until this has run.
  DEBIAN_FRONTEND=noninteractive dpkg --configure --pending
  refresh_package_lists
  DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120 -o Acquire::Retries=3 \
    install --no-install-recommends "${missing[@]}" >/dev/null
}

# An unrelated source that is down is no reason to stop: a package that is really out of reach fails later, by name.
refresh_package_lists() {
  apt-get -qq -o Acquire::Retries=3 update 2>/dev/null || true
}

debian_mirror() {
  # shellcheck disable=SC2016 # apt fills in the field
  apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | awk 'NR == 1'
}

# unpack SUITE FOLDER PACKAGE...: puts the files of the packages and of all that they depend on in FOLDER, and changes
# nothing on the system. SUITE is a Debian suite, or `native` for the system's own. No maintainer script is run.
unpack() {
  local suite=$1 folder=$2 state=$2.apt archive
  shift 2
  [[ -n $(debian_mirror) ]] || refresh_package_lists
  rm -rf "$folder" "$state"
  mkdir -p "$state"/{lists,archives}/partial "$state/root"
  touch "$state/status"
  local apt=(apt-get -qq -o Acquire::Retries=3 -o "APT::Sandbox::User=$(id -un)"
    -o "Dir::Cache=$state" -o "Dir::State::status=$state/status")
  if [[ $suite != native ]]; then
    [[ -n $(debian_mirror) ]] || fail "apt knows no Debian mirror"
    printf 'Types: deb\nURIs: %s\nSuites: %s\nComponents: main\nSigned-By: %s\n' \
      "$(debian_mirror)" "$suite" /usr/share/keyrings/debian-archive-keyring.gpg >"$state/suite.sources"
    apt+=(-o Dir::Etc::sourcelist=/dev/null -o "Dir::Etc::sourceparts=$state" -o "Dir::State::lists=$state/lists")
    "${apt[@]}" update
  fi
  "${apt[@]}" --download-only --no-install-recommends install "$@" >/dev/null
  for archive in "$state"/archives/*.deb; do
    # These are large, and no server needs them to answer queries.
    [[ ${archive##*/} =~ ^(libllvm|libz3|libperl|perl|locales) ]] && continue
    dpkg-deb --fsys-tarfile "$archive" |
      tar -xC "$state/root" --keep-directory-symlink --exclude=./usr/share/{doc,man,info,locale}
  done
  # FOLDER exists only once it is whole.
  mv "$state/root" "$folder"
  rm -rf "$state"
}
