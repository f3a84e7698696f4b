import { execFileSync } from 'node:child_process'
import { chmodSync, readFileSync } from 'node:fs'
import { join } from 'node:path'

/** Makes NAME.crt and NAME.key in the folder: a CA's, or signed by the CA that `issuer` names. */
export function createCertificate(folder, name, { issuer, host } = {}) {
  const signed = issuer
    ? ['-CA', `${issuer}.crt`, '-CAkey', `${issuer}.key`, '-addext', 'basicConstraints=CA:FALSE']
    : []
  const args =
    `req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.crt`.split(
      ' ',
    )
  execFileSync('openssl', [...args, ...signed, ...(host ? ['-addext', `subjectAltName=${host}`] : [])], {
    cwd: folder,
    stdio: 'pipe',
  })
  const [certPath, keyPath] = ['crt', 'key'].map((end) => join(folder, `${name}.${end}`))
  chmodSync(keyPath, 0o644)
  return { certPath, keyPath, cert: readFileSync(certPath, 'utf8'), key: readFileSync(keyPath, 'utf8') }
}
