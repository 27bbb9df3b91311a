#!/bin/bash
# Starts the server named by the first argument the way its official image does: the password comes from the same
# variables, an empty volume is initialised, and further arguments go to the server.
set -euo pipefail
engine=$1
shift
data=/var/lib/database/data

# Prints the first of the named variables that is set, either itself or as NAME_FILE.
setting() {
  local name file
  for name; do
    file=${name}_FILE
    if [[ -n ${!name:-} ]]; then
      printf %s "${!name}"
      return
    elif [[ -n ${!file:-} ]]; then
      cat "${!file}"
      return
    fi
  done
  echo "set $1 or $1_FILE" >&2
  return 1
}

# Runs the command, which fills $data.new, on the first start. One that is cut short leaves no half-made $data.
initialise() {
  [[ ! -d $data ]] || return 0
  rm -rf "$data.new"
  "$@"
  mv "$data.new" "$data"
}

# serve_mysql PROGRAM PASSWORD OPTION...
serve_mysql() {
  local quoted=${2//\\/\\\\} host
  quoted=${quoted//\'/\'\'}
  umask 077
  for host in localhost %; do
    echo "CREATE USER IF NOT EXISTS root@'$host';"
    echo "ALTER USER root@'$host' IDENTIFIED BY '$quoted';"
    echo "GRANT ALL ON *.* TO root@'$host' WITH GRANT OPTION;"
  done >/tmp/root.sql
  exec "$1" --no-defaults "--datadir=$data" --socket=/tmp/socket --init-file=/tmp/root.sql --skip-name-resolve \
    --secure-file-priv=/tmp --character-set-server=utf8mb4 "${@:3}"
}

case $engine in
  mariadb)
    password=$(setting MARIADB_ROOT_PASSWORD MYSQL_ROOT_PASSWORD)
    initialise mariadb-install-db --no-defaults "--datadir=$data.new" --skip-test-db --force
    serve_mysql mariadbd "$password" "$@"
    ;;
  mysql)
    password=$(setting MYSQL_ROOT_PASSWORD)
    initialise mysqld --no-defaults "--datadir=$data.new" --secure-file-priv=/tmp --initialize-insecure
    serve_mysql mysqld "$password" --mysqlx=OFF "$@"
    ;;
  postgres)
    password=$(setting POSTGRES_PASSWORD)
    initialise initdb -D "$data.new" -U postgres --pwfile=<(echo "$password") --encoding=UTF8 --locale=C.UTF-8 \
      --auth=trust --no-sync
    printf 'host all all %s\n' '127.0.0.1/32 trust' 'all scram-sha-256' >"$data/pg_hba.conf"
    exec postgres -D "$data" -k /tmp -h '*' -c jit=off "$@"
    ;;
esac
