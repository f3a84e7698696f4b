// Parses the subset of libpq's connection URLs that docs/database.md lists. The parser that comes with pg is
// not used, because it supports only one host, treats every sslmode as verify-full, and reads "+" as a space.

const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] as const
export type SslMode = (typeof SSL_MODES)[number]

const SESSION_KINDS = ['any', 'read-write', 'read-only', 'primary', 'standby', 'prefer-standby'] as const

/** The supported parameters, each with the environment variable that is used if the URL does not set it. */
const ENV_VARIABLES = {
  host: 'PGHOST',
  hostaddr: 'PGHOSTADDR',
  port: 'PGPORT',
  dbname: 'PGDATABASE',
  user: 'PGUSER',
  password: 'PGPASSWORD',
  options: 'PGOPTIONS',
  application_name: 'PGAPPNAME',
  connect_timeout: 'PGCONNECT_TIMEOUT',
  target_session_attrs: 'PGTARGETSESSIONATTRS',
  channel_binding: 'PGCHANNELBINDING',
  sslmode: 'PGSSLMODE',
  sslnegotiation: 'PGSSLNEGOTIATION',
  sslrootcert: 'PGSSLROOTCERT',
  sslcrl: 'PGSSLCRL',
  sslcert: 'PGSSLCERT',
  sslkey: 'PGSSLKEY',
  sslpassword: '',
  ssl_min_protocol_version: 'PGSSLMINPROTOCOLVERSION',
} as const

/** Parameters that ask for what the app does anyway, and so need no warning. */
const REDUNDANT_PARAMETER =
  /^(gssencmode=disable|keepalives=1|client_encoding=utf-?8|(uselibpqcompat|pgbouncer)=true)$/i
const IS_OFF = /^(0|false)?$/

export type ConnectionParameters = Partial<Record<keyof typeof ENV_VARIABLES, string>>

export interface Server {
  /** A host name, an IP address, or the folder of a Unix socket. Empty for the local default. */
  host: string
  /**
   * The IP address to connect to (`hostaddr`), if given. `host` is then the name to expect in the
   * certificate.
   */
  address: string | null
  port: number
}

export interface PostgresTarget {
  servers: Server[]
  sslMode: SslMode
  parameters: ConnectionParameters
  /** A description of each parameter or environment variable that was given but has no effect. */
  ignored: string[]
}

const URL_PARTS = /^postgres(?:ql)?:\/\/(?:([^:/]*)(?::([^/]*))?@)?([^/?]*)(?:\/([^?]*))?(?:\?(.*))?$/s
const ENCODING_REMEDY = 'Percent-encode any % / or @ in the password: write %25, %2F and %40.'

/**
 * Throws if the URL is invalid. The error names the remedy and never a value, which may be part of the
 * password.
 */
export function parsePostgresUrl(
  url: string,
  env: Readonly<Record<string, string | undefined>>,
): PostgresTarget {
  const [, user = '', password = '', hosts = '', dbname = '', query = ''] = URL_PARTS.exec(url) ?? []
  const authorities = hosts
    .split(',')
    .map((authority) => /^(?:\[(.*)\]|([^:]*))(?::(.*))?$/s.exec(authority) ?? [])
  const urlValues = new Map(
    Object.entries({
      user,
      password,
      dbname,
      host: authorities.map(([, ipv6, name]) => ipv6 ?? name).join(),
      port: authorities.map(([, , , port]) => port).join(),
    }).map(([name, value]) => [name, decode(value)]),
  )
  if (dbname.includes('@') && !user) throw new Error(`This is not a valid URL. ${ENCODING_REMEDY}`)
  for (const pair of query.split('&').filter(Boolean)) {
    const [name = '', ...value] = pair.split('=').map(decode)
    urlValues.set(name, value.join('='))
  }

  const parameters: ConnectionParameters = Object.fromEntries(
    Object.entries(ENV_VARIABLES).map(([name, variable]) => [
      name,
      urlValues.get(name) || env[variable] || undefined,
    ]),
  )
  parameters.options &&= parameters.options.replace(/\+?-c\+/g, ' -c ').trim()
  const sessionKind = parseChoice(
    'target_session_attrs',
    parameters.target_session_attrs ?? 'any',
    SESSION_KINDS,
  )
  parseChoice('channel_binding', parameters.channel_binding ?? 'prefer', ['disable', 'prefer', 'require'])
  if (!/^-?\d+$/.test(parameters.connect_timeout ?? '0')) {
    throw new Error('Write connect_timeout in whole seconds.')
  }
  // These are older ways to ask for TLS, of which only pg knows `ssl`. They never weaken sslmode.
  const legacySslFlags = [urlValues.get('ssl'), urlValues.get('requiressl'), env.PGREQUIRESSL]
  if (urlValues.get('ssl') && IS_OFF.test(urlValues.get('ssl') ?? '')) parameters.sslmode ??= 'disable'
  if (
    legacySslFlags.some((flag = '') => !IS_OFF.test(flag)) &&
    /^(disable|allow|prefer|)$/.test(parameters.sslmode ?? '')
  ) {
    parameters.sslmode = 'require'
  }

  const supportedNames = [...Object.entries(ENV_VARIABLES).flat(), 'ssl', 'requiressl', 'PGREQUIRESSL']
  const isSupportedParameter = (name: string): boolean =>
    supportedNames.includes(name) && !name.startsWith('PG')
  const ignored = [
    ...[...urlValues]
      .filter(([name, value]) => !isSupportedParameter(name) && !REDUNDANT_PARAMETER.test(`${name}=${value}`))
      .map(([name]) => `DATABASE_URL has the parameter ${JSON.stringify(name.slice(0, 40))}`),
    ...Object.keys(env)
      .filter((name) => env[name] && /^PG(?!DATA$)[A-Z][A-Z_]*$/.test(name) && !supportedNames.includes(name))
      .map((name) => `The environment has ${name}`),
    ...(/standby|read-only/.test(sessionKind) ? [`target_session_attrs asks for ${sessionKind}`] : []),
  ]
  return { servers: parseServers(parameters), sslMode: resolveSslMode(parameters), parameters, ignored }
}

function decode(text: string): string {
  try {
    if (!text.includes('%00')) return decodeURIComponent(text)
  } catch {
    // The error is thrown below.
  }
  throw new Error(`A % in this URL does not start a valid escape. ${ENCODING_REMEDY}`)
}

function resolveSslMode({ sslmode, sslrootcert, sslcert }: ConnectionParameters): SslMode {
  // A public CA signs certificates for anybody, so with the system's roots only the host name proves
  // anything.
  const hasPublicRoots = sslrootcert === 'system'
  if (hasPublicRoots) return 'verify-full'
  if (sslmode === 'no-verify') return 'require'
  // A URL that names a certificate file requires TLS by default.
  return parseChoice('sslmode', sslmode ?? ((sslrootcert ?? sslcert) ? 'require' : 'prefer'), SSL_MODES)
}

function parseServers({ host = '', hostaddr = '', port = '' }: ConnectionParameters): Server[] {
  const hosts = host.split(',')
  const addresses = hostaddr.split(',')
  const ports = port.split(',')
  return Array.from({ length: Math.max(hosts.length, addresses.length) }, (_, index) => {
    const portText = (ports.length === 1 ? ports[0] : ports[index]) || '5432'
    if (!/^\d{1,5}$/.test(portText) || Number(portText) > 65_535) {
      throw new Error(`The port is not a number. ${ENCODING_REMEDY}`)
    }
    return { host: hosts[index] ?? '', address: addresses[index] || null, port: Number(portText) }
  })
}

function parseChoice<T extends string>(name: string, value: string, choices: readonly T[]): T {
  const choice = choices.find((candidate) => candidate === value)
  if (!choice) throw new Error(`${name} must be one of: ${choices.join(', ')}.`)
  return choice
}

/** Returns whether the server is reached over TCP, and not through a Unix socket. */
export function usesTcp({ host, address }: Server): boolean {
  return address !== null || /^[^/@]/.test(host)
}
