import { api } from './api.js'

export interface Config {
  host: string
  port: number
  databaseUrl: string
  /** A replica for the catalogue's reads. */
  readDatabaseUrl: string | undefined
  /** Off behind a pooler in transaction mode. */
  prepare: boolean
  data: string | URL
  logLevel: string
  /** Where events are sent, and in which version. */
  webhookUrl: string | undefined
  webhookVersion: string
}

/** An empty variable counts as not set. */
export function readConfig(env: NodeJS.ProcessEnv = process.env): Config {
  const port = env.PORT?.trim() || '3000'
  if (!/^\d+$/.test(port) || Number(port) > 65535) {
    throw new Error(`PORT must be a number up to 65535, not "${port}"`)
  }
  const prepare = env.DATABASE_PREPARE?.toLowerCase() || 'true'
  if (!['true', 'false', '1', '0'].includes(prepare)) {
    throw new Error(`DATABASE_PREPARE must be true or false, not "${prepare}"`)
  }
  const webhookVersion = env.WEBHOOK_VERSION || 'v2'
  if (!api.versions.some((version) => version === webhookVersion)) {
    throw new Error(
      `WEBHOOK_VERSION must be one of ${api.versions.join(', ')}, not "${webhookVersion}"`
    )
  }
  return {
    host: env.HOST || '127.0.0.1',
    port: Number(port),
    databaseUrl: env.DATABASE_URL || 'sqlite:store.sqlite',
    readDatabaseUrl: env.DATABASE_READ_URL || undefined,
    prepare: prepare === 'true' || prepare === '1',
    data: env.STORE_DATA || new URL('sample.json', import.meta.url),
    logLevel: env.LOG_LEVEL || 'warn',
    webhookUrl: env.WEBHOOK_URL || undefined,
    webhookVersion
  }
}
