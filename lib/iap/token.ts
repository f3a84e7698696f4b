import { compactVerify } from 'jose'
import { Refusal } from '../refusal'
import { isObject, nestsDeeperThan, parseJson, type JsonObject } from '../util/json'
import { ALGORITHM } from './protocol'

const MAX_TOKEN_LENGTH = 16 * 1024
const MAX_CLAIM_DEPTH = 64
const THREE_PARTS = /^([\w-]+)\.([\w-]+)\.[\w-]*$/
// 64 bytes leave four spare bits in the last character. Decoders ignore them; IAP sends zeros.
const ES256_SIGNATURE = /^[\w-]{85}[AQgw]$/

export type Claims = JsonObject & { readonly exp: number; readonly iat: number }

/** Checks the token's format. Its claims must not be trusted until `checkSignature` has passed. */
export function parseToken(token: string): { kid: string; claims: Claims } {
  if (token.length > MAX_TOKEN_LENGTH) throw malformed('The token is longer than 16 KiB.')
  const { header, payload } = decode(token)
  if ('crit' in header) throw malformed('The token requires header extensions (crit), which IAP never uses.')
  if (!hasTimes(payload)) throw malformed('The token lacks a numeric exp or iat.')
  if (nestsDeeperThan(payload, MAX_CLAIM_DEPTH)) throw malformed('The token’s claims nest too deeply.')
  if (header.alg !== ALGORITHM) throw new Refusal('wrong_algorithm')
  if (typeof header.kid !== 'string') throw new Refusal('unknown_key', { detail: 'The token has no key ID.' })
  return { kid: header.kid, claims: payload }
}

export async function checkSignature(token: string, key: CryptoKey): Promise<void> {
  if (!ES256_SIGNATURE.test(token.slice(token.lastIndexOf('.') + 1))) throw new Refusal('bad_signature')
  try {
    await compactVerify(token, key, { algorithms: [ALGORITHM] })
  } catch {
    throw new Refusal('bad_signature')
  }
}

function decode(token: string): { header: JsonObject; payload: JsonObject } {
  const [, first, second] = THREE_PARTS.exec(token) ?? []
  if (!first || !second) throw malformed('The token is not three base64url parts joined by dots.')
  const [header, payload] = [decodePart(first), decodePart(second)]
  if (!isObject(header) || !isObject(payload)) {
    throw malformed('The token’s header or payload is not a JSON object.')
  }
  return { header, payload }
}

/** This is several times faster than jose's decoder on Node 20. */
function decodePart(part: string): unknown {
  return parseJson(Buffer.from(part, 'base64url').toString())
}

function hasTimes(payload: JsonObject): payload is Claims {
  return Number.isFinite(payload.exp) && Number.isFinite(payload.iat)
}

function malformed(detail: string): Refusal {
  return new Refusal('malformed_token', { detail })
}
