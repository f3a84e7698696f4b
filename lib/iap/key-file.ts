import { readFile } from 'node:fs/promises'
import { importJWK, importSPKI } from 'jose'
import { isList, isObject, parseJson } from '../util/json'
import { timeoutSignal } from '../util/timeout'
import { ALGORITHM } from './protocol'

const TIMEOUT_MS = 4000
const DEFAULT_MAX_AGE_SECONDS = 50 * 60

export interface KeyFile {
  keys: ReadonlyMap<string, CryptoKey>
  maxAgeSeconds: number
}

/** Loads either of Google's two formats, and throws unless the file holds a usable key. */
export async function loadKeyFile(url: URL, fetch: typeof globalThis.fetch): Promise<KeyFile> {
  const signal = timeoutSignal(TIMEOUT_MS)
  if (url.protocol === 'file:') {
    const text = new TextDecoder().decode(await readFile(url, { signal }))
    return { keys: await importKeys(text), maxAgeSeconds: DEFAULT_MAX_AGE_SECONDS }
  }
  // A redirect could lead from https to plain http.
  const response = await fetch(url, { signal, redirect: 'error', cache: 'no-store' })
  const text = await response.text()
  if (!response.ok) throw new Error(`The key server answered ${response.status}.`)
  const maxAge = /(?:^|[\s,])max-age="?(\d+)/i.exec(response.headers.get('cache-control') ?? '')?.[1]
  return { keys: await importKeys(text), maxAgeSeconds: Number(maxAge ?? DEFAULT_MAX_AGE_SECONDS) }
}

async function importKeys(text: string): Promise<Map<string, CryptoKey>> {
  const file = parseJson(text)
  if (!isObject(file)) throw new Error('The key file is not a JSON object.')
  const results = await Promise.allSettled(
    isList(file.keys) ? file.keys.map(fromJwk) : Object.entries(file).map(fromPem),
  )
  const usable = results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []))
  if (usable.length === 0) throw new Error('The key file contains no usable ES256 key.')
  return new Map(usable)
}

async function fromJwk(jwk: unknown): Promise<[string, CryptoKey]> {
  const { kid, kty, crv, x, y, alg = ALGORITHM, use = 'sig' } = isObject(jwk) ? jwk : {}
  const isForIap = kty === 'EC' && crv === 'P-256' && alg === ALGORITHM && use === 'sig'
  if (!isForIap || typeof kid !== 'string' || typeof x !== 'string' || typeof y !== 'string') {
    throw new Error('Not an ES256 signing key.')
  }
  return [kid, await importJWK({ kty, crv, x, y }, ALGORITHM)]
}

async function fromPem([kid, pem]: [string, unknown]): Promise<[string, CryptoKey]> {
  return [kid, await importSPKI(String(pem), ALGORITHM)]
}
