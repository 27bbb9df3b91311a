# One campaign against four engines. docs/deployment.md lists the variables.

x-tqs: &tqs
  image: ${TQS_IMAGE:-tqs:local}
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: ${TQS_RESTART:-unless-stopped}
  stop_grace_period: 30s
  logging: &logging
    driver: json-file
    options: { max-size: 10m, max-file: "3" }

x-connection: &connection
  TQS_SERVER: http://server:50051
  TQS_TOKEN: ${TQS_TOKEN:?put a secret in the file .env as TQS_TOKEN=SECRET, for example from openssl rand -hex 16}

x-worker: &worker
  <<: *tqs
  # The server's service builds or pulls the image, once.
  pull_policy: never
  command: worker --connections ${TQS_CONNECTIONS:-1}
  networks: [campaign, databases]

# Testing can crash an engine. It comes back, and its workers go on.
x-database: &database
  networks: [databases]
  restart: unless-stopped
  logging: *logging

x-health: &health
  interval: 5s
  timeout: 10s
  retries: 6
  start_period: 2m

services:
  server:
    <<: *tqs
    build:
      context: .
      args: [BUILD_IMAGE, BASE_IMAGE, PREBUILT]
    command: server --listen 0.0.0.0:50051 --http 0.0.0.0:8080 --out /campaign ${TQS_CAMPAIGN:-}
    environment: *connection
    volumes: ["campaign:/campaign"]
    networks: [campaign]
    ports:
      - 127.0.0.1:${TQS_GRPC_PORT:-50051}:50051
      - 127.0.0.1:${TQS_HTTP_PORT:-8080}:8080
    healthcheck:
      <<: *health
      test: [CMD, tqs, status, --server, "http://127.0.0.1:50051"]

  mariadb:
    <<: *database
    image: ${MARIADB_IMAGE:-mariadb:11.4}
    command: [--innodb-flush-log-at-trx-commit=0]
    environment:
      MARIADB_ROOT_PASSWORD: ${DATABASE_PASSWORD:-tqs}
    healthcheck:
      <<: *health
      # Over TCP, because the official images first run a set-up server that has only a socket.
      test: [CMD-SHELL, 'MYSQL_PWD="$$MARIADB_ROOT_PASSWORD" mariadb -h 127.0.0.1 -u root -e "SELECT 1"']

  mysql:
    <<: *database
    image: ${MYSQL_IMAGE:-mysql:8.4}
    command: [--innodb-flush-log-at-trx-commit=0, --skip-log-bin, --performance-schema=OFF]
    environment:
      MYSQL_ROOT_PASSWORD: ${DATABASE_PASSWORD:-tqs}
    healthcheck:
      <<: *health
      test: [CMD-SHELL, 'MYSQL_PWD="$$MYSQL_ROOT_PASSWORD" mysql -h 127.0.0.1 -u root -e "SELECT 1"']

  postgres:
    <<: *database
    image: ${POSTGRES_IMAGE:-postgres:17}
    command: [-c, fsync=off]
    stop_signal: SIGINT
    environment:
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:-tqs}
    healthcheck:
      <<: *health
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, postgres]

  tidb:
    <<: *database
    image: ${TIDB_IMAGE:-pingcap/tidb:v8.5.8}
    healthcheck:
      <<: *health
      test: [CMD, curl, --fail, --silent, "http://127.0.0.1:10080/status"]

  worker-mariadb:
    <<: *worker
    depends_on: [server, mariadb]
    environment:
      <<: *connection
      TQS_TARGET: mysql://root:${DATABASE_PASSWORD:-tqs}@mariadb:3306

  worker-mysql:
    <<: *worker
    depends_on: [server, mysql]
    environment:
      <<: *connection
      TQS_TARGET: mysql://root:${DATABASE_PASSWORD:-tqs}@mysql:3306

  worker-postgres:
    <<: *worker
    depends_on: [server, postgres]
    environment:
      <<: *connection
      TQS_TARGET: postgres://postgres:${DATABASE_PASSWORD:-tqs}@postgres:5432/postgres

  worker-tidb:
    <<: *worker
    depends_on: [server, tidb]
    environment:
      <<: *connection
      TQS_TARGET: mysql://root@tidb:4000

networks:
  campaign:
  databases:
    internal: true

volumes:
  campaign:
