import { PASSWORD, queryOn, urlOf, USER } from './postgres.js'
import { findProgram, HOST } from './workspace.js'

export function findPooler() {
  return findProgram('pgbouncer', 'pgbouncer')
}

/** PgBouncer in transaction mode, with fewer server connections than the stores have clients, so that they must share. */
export async function startPooler(workspace, program, { primary, replica }) {
  const port = await workspace.freePort()
  const config = workspace.write(
    'pgbouncer.ini',
    `
[databases]
primary = host=${HOST} port=${primary.port} dbname=postgres
replica = host=${HOST} port=${replica.port} dbname=postgres

[pgbouncer]
listen_addr = ${HOST}
listen_port = ${port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = ${workspace.write('users.txt', `"${USER}" "${PASSWORD}"\n`)}
admin_users = ${USER}
pool_mode = transaction
default_pool_size = 4
query_wait_timeout = 3
server_login_retry = 1
`
  )
  const query = queryOn(urlOf(port, 'pgbouncer'))
  const show = (subject) => query(`show ${subject}`)
  await workspace
    .start('pgbouncer', program, [config], { stopSignal: 'SIGQUIT' })
    .ready(() => show('version'))
  return { primaryUrl: urlOf(port, 'primary'), replicaUrl: urlOf(port, 'replica'), show }
}
