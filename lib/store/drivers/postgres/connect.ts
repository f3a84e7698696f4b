// Opens connections as libpq does: it tries several hosts in turn and negotiates TLS according to sslmode. pg
// does neither, so this file connects the socket itself and then hands it to pg.
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { connect as connectSocket, isIP, type Socket } from 'node:net'
import { userInfo } from 'node:os'
import { connect as connectTls } from 'node:tls'
import pg from 'pg'
import { rootCauseMessage } from '../../../util/error-cause'
import { withTimeout } from '../../../util/timeout'
import { sqlStateOf } from '../../db/driver'
import { loadTlsOptions } from './tls'
import { usesTcp, type PostgresTarget, type Server } from './url'

const DEFAULT_TIMEOUT_SECONDS = 10
/** PostgreSQL's SSLRequest message. The server answers "S" to start TLS, or "N" to decline. */
const SSL_REQUEST = Buffer.from([0, 0, 0, 8, 4, 210, 22, 47])
const SOCKET_FOLDERS = ['/var/run/postgresql', '/tmp']
/** The SQLSTATE of a connection that pg_hba.conf does not allow. */
const AUTHORIZATION_REJECTED = '28000'
/** The SQLSTATEs of a server that has no free connection, or is starting or stopping. */
const TRANSIENT_SQL_STATES = /^(53300|57P03)$/

class ConnectError extends Error {
  constructor(
    message: string,
    readonly isTransient: boolean,
  ) {
    super(message)
  }
}

/** Returns whether a failed attempt to connect is likely to succeed if it is repeated in a moment. */
export function isTransient(error: unknown): boolean {
  return error instanceof ConnectError
    ? error.isTransient
    : TRANSIENT_SQL_STATES.test(sqlStateOf(error) ?? '')
}

export type Connect = (signal: AbortSignal) => Promise<pg.Client>

/** Returns a function that connects to the first server that can write. */
export function createConnect(target: PostgresTarget): Connect {
  const { sslMode, parameters } = target
  const tlsOptions = loadTlsOptions(target)
  const timeoutMs = 1000 * (Math.max(0, Number(parameters.connect_timeout ?? 0)) || DEFAULT_TIMEOUT_SECONDS)
  let servers = target.servers

  async function startTls(socket: Socket, { host, address }: Server, signal: AbortSignal): Promise<Socket> {
    if (parameters.sslnegotiation !== 'direct') {
      socket.write(SSL_REQUEST)
      const [answer] = (await once(socket, 'data', { signal })) as [Buffer]
      // The answer must be exactly one byte. Anything after it would be trusted as the server's, although TLS
      // did not protect it.
      if (String(answer) === 'N' && sslMode === 'prefer') return socket
      if (String(answer) !== 'S') {
        throw new Error(`The server does not offer TLS, which sslmode=${sslMode} needs.`)
      }
    }
    const name = host || (address ?? '')
    const servername = isIP(name) ? undefined : name
    const tlsSocket = connectTls({
      ...tlsOptions,
      socket,
      host: name,
      servername,
      ALPNProtocols: ['postgresql'],
    })
    await once(tlsSocket, 'secureConnect', { signal })
    return tlsSocket
  }

  async function open(server: Server, isTlsWanted: boolean, signal: AbortSignal): Promise<pg.Client> {
    const socket = connectSocket(resolveSocketAddress(server))
    const closed = new AbortController()
    const destroySocket = (): void => void socket.destroy()
    socket.on('error', ignore).on('close', () => closed.abort(new Error('The server closed the connection.')))
    signal.addEventListener('abort', destroySocket)

    async function handshake(): Promise<pg.Client> {
      await once(socket, 'connect', { signal: closed.signal })
      const isTls = isTlsWanted && socket.remoteAddress !== undefined
      const client = await signIn(
        isTls ? await startTls(socket, server, closed.signal) : socket,
        server,
        target,
      )
      await assertWritable(client)
      return client
    }
    try {
      return await withTimeout(timeoutMs, handshake(), () => {
        throw new Error('The database did not accept a connection in time.')
      })
    } catch (error) {
      destroySocket()
      throw error
    } finally {
      signal.removeEventListener('abort', destroySocket)
    }
  }

  function openWithFallback(server: Server, signal: AbortSignal): Promise<pg.Client> {
    const isTlsFirst = sslMode !== 'disable' && sslMode !== 'allow'
    return open(server, isTlsFirst, signal).catch((error: unknown) => {
      // `allow` and `prefer` try again with TLS switched the other way, because pg_hba.conf may allow only
      // that, or the two sides may have no TLS version in common.
      const mayFallbackHelp =
        sqlStateOf(error) === AUTHORIZATION_REJECTED ||
        /^ERR_SSL/.test((error as NodeJS.ErrnoException).code ?? '')
      if (!mayFallbackHelp || (sslMode !== 'allow' && sslMode !== 'prefer')) throw error
      return open(server, !isTlsFirst, signal).catch(() => Promise.reject(error as Error))
    })
  }

  return async (signal) => {
    const errors: unknown[] = []
    for (const server of servers) {
      signal.throwIfAborted()
      try {
        return await openWithFallback(server, signal)
      } catch (error) {
        errors.push(error)
        // The failed server moves to the back, so that the next connection does not wait for it again. This
        // never leads to using a standby, because every connection is checked with `assertWritable`.
        servers = [...servers.filter((other) => other !== server), server]
      }
    }
    throw new ConnectError([...new Set(errors.map(rootCauseMessage))].join(' '), errors.some(isTransient))
  }
}

const ignore = (): void => undefined

function resolveSocketAddress(server: Server): { host: string; port: number } | { path: string } {
  const { host, address, port } = server
  if (usesTcp(server)) return { host: address ?? host, port }
  const paths = (host ? [host.replace(/^@/, '\0')] : SOCKET_FOLDERS).map(
    (folder) => `${folder}/.s.PGSQL.${port}`,
  )
  const path = host ? paths[0] : paths.find(existsSync)
  return path ? { path } : { host: 'localhost', port }
}

async function signIn(
  stream: Socket,
  { host, port }: Server,
  { parameters }: PostgresTarget,
): Promise<pg.Client> {
  // No other start-up parameter is sent: PgBouncer refuses those that it does not know.
  const client = new pg.Client({
    // pg connects its stream itself, and this one is connected already.
    stream: () => Object.assign(stream, { connect: () => queueMicrotask(() => stream.emit('connect')) }),
    ssl: false,
    sslnegotiation: 'postgres',
    host: host || 'localhost',
    port,
    user: parameters.user ?? userInfo().username,
    password: parameters.password,
    database: parameters.dbname,
    options: parameters.options,
    application_name: parameters.application_name ?? 'iap-admin',
    enableChannelBinding: parameters.channel_binding !== 'disable' && 'encrypted' in stream,
    keepAlive: true,
    keepAliveInitialDelayMillis: 30_000,
  })
  // An error event without a listener would end the process. A lost connection also fails its query, which
  // reports it.
  client.on('error', ignore)
  if (parameters.channel_binding === 'require') requireChannelBinding(client, stream)
  await client.connect()
  if (stream.errored) throw stream.errored
  return client
}

/**
 * Disconnects from a server that does not use SCRAM-SHA-256-PLUS, before any password is sent. Also
 * disconnects if the server reports success without sending its own proof.
 */
function requireChannelBinding({ connection }: pg.Client, stream: Socket): void {
  const disconnect = (): void =>
    void stream.destroy(new Error('The server does not offer channel binding, which the URL requires.'))
  connection
    .on('authenticationCleartextPassword', disconnect)
    .on('authenticationMD5Password', disconnect)
    .on('authenticationOk', disconnect)
    .on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
      if (!('encrypted' in stream && mechanisms.includes('SCRAM-SHA-256-PLUS'))) disconnect()
    })
    .on('authenticationSASLFinal', () => connection.off('authenticationOk', disconnect))
}

export const READ_ONLY_COLUMN = `current_setting('transaction_read_only') as read_only`

/**
 * Runs the statements, the last of which selects `READ_ONLY_COLUMN`, and throws unless the server can write. A
 * standby is not used for reading either, because one that lags would bring revoked grants back.
 */
export async function assertWritable(
  client: pg.Client,
  statements = `select ${READ_ONLY_COLUMN}`,
): Promise<void> {
  const results = await client.query<{ read_only?: string }>(statements)
  if ([results].flat().at(-1)?.rows[0]?.read_only === 'off') return
  throw new ConnectError(
    'The server cannot write: it is a standby, or read-only. The app needs the primary.',
    true,
  )
}
