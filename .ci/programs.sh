# The programs that CI needs beside the machine's own: Chromium from Debian, and MySQL and newer
# Node from conda-forge. They live in a temporary folder for one run.

PROGRAMS=$(mktemp -d)
SERVER_PIDS=()
export NODE_22_BIN="$PROGRAMS/node22/bin"
export NODE_24_BIN="$PROGRAMS/node24/bin"

install_from_conda() {
  micromamba create --yes --quiet --prefix "$PROGRAMS/$1" --channel conda-forge "$2" >/dev/null
}

install_programs() {
  if ! command -v chromium >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq chromium >/dev/null
  fi
  install_from_conda mysql8 mysql-server=8
  install_from_conda mysql9 mysql-server=9
  install_from_conda node22 nodejs=22
  install_from_conda node24 nodejs=24
}

free_port() {
  node -e "const server = net.createServer().listen(0, '127.0.0.1', () => {
    process.stdout.write(String(server.address().port))
    server.close()
  })"
}

# Starts MySQL 8 or 9 on a port of its own, and exports TEST_MYSQL8_URL or TEST_MYSQL9_URL.
start_mysql() {
  local home="$PROGRAMS/mysql$1"
  local port
  port=$(free_port)
  local mysqld=("$home/bin/mysqld" --no-defaults --user="$(id -un)" --datadir="$home/data")

  "${mysqld[@]}" --initialize-insecure --log-error="$home/initialize.log"
  # The data is thrown away, so nothing needs to survive a crash.
  "${mysqld[@]}" --port="$port" --socket="$home/socket" --bind-address=127.0.0.1 --mysqlx=OFF \
    --skip-log-bin --innodb-flush-log-at-trx-commit=0 --performance-schema=OFF \
    --log-error="$home/server.log" &
  SERVER_PIDS+=($!)

  for _ in $(seq 120); do
    if grep -qs 'ready for connections' "$home/server.log"; then
      export "TEST_MYSQL$1_URL=mysql://root@127.0.0.1:$port/"
      return
    fi
    sleep 0.5
  done
  cat "$home/server.log"
  echo "MySQL $1 did not start within a minute." >&2
  return 1
}

stop_programs() {
  for pid in "${SERVER_PIDS[@]}"; do
    kill "$pid" 2>/dev/null || true
    wait "$pid" 2>/dev/null || true
  done
  rm -rf "$PROGRAMS"
}
