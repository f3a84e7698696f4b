import { existsSync, readFileSync } from 'node:fs'
import { homedir } from 'node:os'
import { join } from 'node:path'
import { createSecureContext, type ConnectionOptions, type SecureVersion } from 'node:tls'
import { rootCauseMessage } from '../../../util/error-cause'
import { usesTcp, type PostgresTarget } from './url'

const DEFAULT_FILES = {
  sslrootcert: 'root.crt',
  sslcrl: 'root.crl',
  sslcert: 'postgresql.crt',
  sslkey: 'postgresql.key',
}

/**
 * Returns TLS options that give sslmode the meaning it has in libpq. Reads the certificate files, and throws
 * if one cannot be used.
 */
export function loadTlsOptions({ sslMode, parameters }: PostgresTarget): ConnectionOptions {
  if (sslMode === 'disable') return {}
  function readPemFile(name: keyof typeof DEFAULT_FILES): Buffer | undefined {
    const path = parameters[name] ?? findDefaultFile(DEFAULT_FILES[name])
    try {
      return path === undefined || path === 'system'
        ? undefined
        : readFileSync(/* turbopackIgnore: true */ path)
    } catch (error) {
      // eslint-disable-next-line preserve-caught-error -- only the innermost message is shown, and this one has the remedy
      throw new Error(
        `The file in ${name} cannot be read. Check its path, and that it is mounted. ${rootCauseMessage(error)}`,
      )
    }
  }
  const ca = readPemFile('sslrootcert')
  if (ca && !ca.includes('CERTIFICATE-----')) {
    throw new Error('The file in sslrootcert holds no PEM certificate.')
  }
  const secureContext = createSecureContext({
    ca,
    crl: readPemFile('sslcrl'),
    cert: readPemFile('sslcert'),
    key: readPemFile('sslkey'),
    passphrase: parameters.sslpassword,
    minVersion: parameters.ssl_min_protocol_version as SecureVersion | undefined,
  })
  // Only verify-full checks the host name when a CA is given. Cloud SQL's certificate does not name the
  // address that clients connect to, and its own CA vouches for it.
  const isHostNameIgnored = ca !== undefined && sslMode !== 'verify-full'
  return {
    secureContext,
    rejectUnauthorized: ca !== undefined || sslMode.startsWith('verify-'),
    ...(isHostNameIgnored && { checkServerIdentity: () => undefined }),
  }
}

function findDefaultFile(name: string): string | undefined {
  try {
    return [join(/* turbopackIgnore: true */ homedir(), '.postgresql', name)].find(existsSync)
  } catch {
    // A container's user may have no home directory.
    return undefined
  }
}

export function findTargetWarnings(target: PostgresTarget): string[] {
  const { servers, sslMode, parameters, ignored } = target
  // A loopback server is usually a local proxy, to which plain text is fine. It gets a warning only if
  // sslmode was set, and to something other than `disable`.
  const needsVerification = servers
    .filter(usesTcp)
    .some(
      ({ host, address }) =>
        !/^(localhost|::1|127(\.\d+){3})$/.test(address ?? host) ||
        (parameters.sslmode && sslMode !== 'disable'),
    )
  const isVerified = loadTlsOptions(target).rejectUnauthorized && sslMode !== 'allow' && sslMode !== 'prefer'
  return [
    ...(needsVerification && !isVerified
      ? [
          `The database server is not verified (sslmode=${sslMode}), so anybody on the network path can impersonate it. ` +
            'Add sslmode=verify-ca and sslrootcert=FILE to DATABASE_URL, or sslmode=verify-full.',
        ]
      : []),
    ...ignored.map((description) => `${description}, which the app ignores.`),
  ]
}
