#!/usr/bin/env bash
set -euo pipefail
# shellcheck source=deploy/debian.sh
source "$(dirname "${BASH_SOURCE[0]}")/debian.sh"

usage() {
  cat <<'END'
Throwaway database servers on loopback, without passwords, from Debian's packages.
CockroachDB is conda-forge's build, and needs micromamba. OceanBase seekdb is from PyPI, and needs pip and root.

Usage: deploy/engines.sh start|stop [mariadb] [mysql] [postgres] [cockroach] [seekdb]

With no name, the first three. `start` installs what is missing and leaves a server that already answers alone.
A server that crashes is started again, so that a campaign can go on.
`stop` ends only servers that `start` made, and deletes their data.

  TQS_MARIADB_PORT    13307
  TQS_MYSQL_PORT      13306
  TQS_POSTGRES_PORT   15432
  TQS_COCKROACH_PORT  16257
  TQS_SEEKDB_PORT     12881
  TQS_ENGINES_DIR     /var/tmp/tqs-engines-UID, for data, logs and the builds that are not installed
END
}

declare -A ports=(
  [mariadb]=${TQS_MARIADB_PORT:-13307} [mysql]=${TQS_MYSQL_PORT:-13306} [postgres]=${TQS_POSTGRES_PORT:-15432}
  [cockroach]=${TQS_COCKROACH_PORT:-16257} [seekdb]=${TQS_SEEKDB_PORT:-12881}
)
folder=$(realpath -m "${TQS_ENGINES_DIR:-/var/tmp/tqs-engines-$EUID}")

# Any local user can log in to these servers and have them write files, so they never run as root.
unprivileged=()
((EUID != 0)) || unprivileged=(setpriv --reuid=nobody --regid=nogroup --clear-groups)

# Each prepare_ENGINE gets the programs and sets the commands `initialise` and `serve`, for $home and $port.
# It may also set `confine`, a command that runs `serve` off the network, and `relay`, one that leads the port to it.

prepare_mariadb() {
  install_missing mariadb-server-core mariadb-client-core
  initialise=(mariadb-install-db --no-defaults "--datadir=$home/data" --auth-root-authentication-method=normal
    --skip-test-db)
  serve=(/usr/sbin/mariadbd --no-defaults "--datadir=$home/data" "--socket=$home/socket" "--tmpdir=$home"
    --bind-address=127.0.0.1 "--port=$port" --character-set-server=utf8mb4 --innodb-flush-log-at-trx-commit=0)
}

# Debian has MySQL only in unstable, so it runs from a folder of its own, on the C library that it was built for.
prepare_mysql() {
  local build=$folder/mysql-build
  [[ -d $build ]] || unpack sid "$build" mysql-server-core
  local libraries=("$build"/usr/lib/*-linux-gnu)
  local loader=("${libraries[0]}"/ld-linux*)
  local mysqld=("${loader[0]}" --library-path "${libraries[0]}:$build/usr/lib/mysql/private" "$build/usr/sbin/mysqld"
    --no-defaults "--basedir=$build/usr" "--datadir=$home/data" "--tmpdir=$home" --secure-file-priv=NULL)
  initialise=("${mysqld[@]}" --initialize-insecure)
  serve=("${mysqld[@]}" "--socket=$home/socket" --bind-address=127.0.0.1 "--port=$port" --mysqlx=OFF
    --skip-log-bin --performance-schema=OFF --innodb-flush-log-at-trx-commit=0)
}

prepare_postgres() {
  [[ -n $(postgres_programs) ]] || install_missing postgresql
  initialise=("$(postgres_programs)/initdb" -D "$home/data" -U postgres --auth=trust --encoding=UTF8 --locale=C.UTF-8
    --no-sync)
  serve=("$(postgres_programs)/postgres" -D "$home/data" -k "$home" -h 127.0.0.1 -p "$port" -c fsync=off)
}

# The tests expect this build's departures from PostgreSQL. Do not upgrade it.
prepare_cockroach() {
  local build=$folder/cockroach-build
  if [[ ! -x $build/bin/cockroach ]]; then
    command -v micromamba >/dev/null || fail "CockroachDB comes from conda-forge: first install micromamba"
    micromamba create --quiet --yes --prefix "$build" --override-channels --channel conda-forge go-cockroach=19.2.7
  fi
  initialise=(true)
  serve=(env COCKROACH_SKIP_ENABLING_DIAGNOSTIC_REPORTING=true COCKROACH_SKIP_UPDATE_CHECK=true "$build/bin/cockroach"
    start-single-node --insecure "--store=$home/data" "--listen-addr=127.0.0.1:$port" --http-addr=127.0.0.1:0)
}

# It listens on every address, and would report its use to its makers. So it gets a network namespace that leads
# nowhere, with the one interface that it insists on, and is reached through its socket file.
prepare_seekdb() {
  local build=$folder/seekdb-build/pylibseekdb
  ((EUID == 0)) || fail "run as root: seekdb needs a network namespace"
  install_missing iproute2 socat
  [[ -x $build/seekdb ]] || python3 -m pip install --quiet --disable-pip-version-check --root-user-action=ignore \
    --no-deps --only-binary=:all: --upgrade --target "${build%/*}" pylibseekdb==1.4.0.post1
  initialise=(true)
  confine=(unshare --net sh -ec 'ip link set lo up; ip link add eth0 type veth peer name eth1
    ip address add 192.0.2.1/24 dev eth0; ip link set eth1 up; ip link set eth0 up; exec "$@"' confine)
  serve=(env "LD_LIBRARY_PATH=$build" TELEMETRY_ENABLED=false "$build/seekdb" --nodaemon --port "$port"
    --base-dir "$home/data" --log-level ERROR --parameter memory_limit=4G --parameter log_disk_size=2G)
  relay=(socat "TCP-LISTEN:$port,bind=127.0.0.1,reuseaddr,fork,nodelay" "UNIX-CONNECT:$home/data/run/sql.sock")
}

postgres_programs() {
  { compgen -G '/usr/lib/postgresql/*/bin/initdb' || true; } | sort -V | sed -n '$s,/initdb$,,p'
}

listening() {
  (: <>"/dev/tcp/127.0.0.1/$port") 2>/dev/null
}

# PostgreSQL listens before it lets anyone in, and a relay before its server greets.
ready() {
  case $engine in
    postgres) "$(postgres_programs)/pg_isready" -q -h 127.0.0.1 -p "$port" ;;
    seekdb) (read -rn 1 -t 2 <"/dev/tcp/127.0.0.1/$port") 2>/dev/null ;;
    *) listening ;;
  esac
}

# A process id may have been given out again since it was written down, so the command line must match too.
running() {
  [[ -s $home.pid ]] && grep -qsaF "$home/data" "/proc/$(<"$home.pid")/cmdline"
}

# A server exits with 0 when it is told to, and with 1 when it cannot start. Anything else is a crash.
supervise() {
  trap : TERM
  until "$@"; do (($? > 1)) || break; done
}

failed_to_start() {
  tail -n 20 "$home.log" >&2
  fail "$engine did not start; its log is $home.log"
}

start() {
  local url=mysql://root@127.0.0.1:$port initialise serve confine=() relay=()
  [[ $engine != postgres ]] || url=postgres://postgres@127.0.0.1:$port/postgres
  [[ $engine != cockroach ]] || url=postgres://root@127.0.0.1:$port/defaultdb
  if listening; then
    echo "$engine: $url (already answers)"
    return
  fi
  stop
  "prepare_$engine"
  mkdir "$home"
  ((EUID != 0)) || chown nobody:nogroup "$home"
  "${unprivileged[@]}" test -w "$home" || fail "the user nobody cannot reach $folder: choose another TQS_ENGINES_DIR"
  "${unprivileged[@]}" "${initialise[@]}" </dev/null >"$home.log" 2>&1 || failed_to_start
  local supervised=("${unprivileged[@]}" bash -c "$(declare -f supervise); supervise \"\$@\"" supervise "${serve[@]}")
  if ((${#relay[@]})); then
    # In the server's process group, so that the two end together.
    supervised=(bash -c "trap : TERM; ${unprivileged[*]@Q} ${relay[*]@Q} & \"\$@\"; kill \$!" relay
      "${confine[@]}" "${supervised[@]}")
  fi
  setsid "${supervised[@]}" </dev/null >>"$home.log" 2>&1 &
  local pid=$! deadline=$((SECONDS + 120))
  echo "$pid" >"$home.pid"
  until ready; do
    { kill -0 "$pid" 2>/dev/null && ((SECONDS < deadline)); } || failed_to_start
    sleep 0.2
  done
  echo "$engine: $url"
}

stop() {
  local signal deadline polite=TERM
  # On TERM, PostgreSQL would wait for its clients to leave.
  [[ $engine != postgres ]] || polite=INT
  for signal in "$polite" KILL; do
    running || break
    kill "-$signal" -- "-$(<"$home.pid")" || true
    deadline=$((SECONDS + 20))
    while running && ((SECONDS < deadline)); do sleep 0.2; done
  done
  ! running || fail "$engine (process $(<"$home.pid")) does not stop"
  rm -rf "$home" "$home.pid"
}

case ${1:-} in
  start | stop) action=$1 ;;
  -h | --help) usage && exit ;;
  *) usage >&2 && exit 2 ;;
esac
shift
(($#)) || set -- mariadb mysql postgres
for engine; do
  [[ $engine =~ ^(mariadb|mysql|postgres|cockroach|seekdb)$ ]] ||
    fail "no engine is called '$engine': choose mariadb, mysql, postgres, cockroach or seekdb"
  if ! [[ ${ports[$engine]} =~ ^[1-9][0-9]{0,4}$ ]] || ((${ports[$engine]} > 65535)); then
    fail "TQS_${engine^^}_PORT is '${ports[$engine]}', which is no port number"
  fi
done

umask 022
mkdir -p "$folder"
[[ -O $folder ]] || fail "$folder belongs to another user: choose another TQS_ENGINES_DIR"
cd "$folder"
for engine; do
  port=${ports[$engine]}
  home=$folder/$engine-$port
  "$action"
done
