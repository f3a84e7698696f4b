import { findInvalidParts, AUDIENCE_PARTS, splitAudience } from './formats'

/** Returns the reason why an audience can never match a token, or null if it could match one. */
export function validateAudience(audience: string): string | null {
  if (/\.apps\.googleusercontent\.com\/?$/.test(audience)) {
    return 'This is an OAuth client ID. The audience of IAP’s signed header starts with /projects/.'
  }
  if (/^https?:\/\/|\.(run\.app|appspot\.com)\/?$/i.test(audience)) {
    return 'This is a URL. The audience of IAP’s signed header starts with /projects/.'
  }
  if (audience.startsWith('projects/')) return 'The leading slash is missing: start with /projects/.'
  if (!audience.startsWith('/projects/')) return 'An audience starts with /projects/ and the project number.'
  if (audience.endsWith('/')) return 'Remove the trailing slash.'
  if (!/^\/projects\/\d+(\/|$)/.test(audience)) return AUDIENCE_PARTS.PROJECT_NUMBER.rule
  if (/^\/projects\/\d+$/.test(audience)) return 'The part that names the app or service is missing.'
  if (/\s|\/\//.test(audience)) return 'An audience cannot contain spaces or a double slash.'
  const split = splitAudience(audience)
  return split && findInvalidParts(split).includes('SERVICE_ID') ? AUDIENCE_PARTS.SERVICE_ID.rule : null
}

/**
 * Returns the reason why a valid audience still looks wrong, or null. This is only a warning, because Google
 * may add formats.
 */
export function findAudienceWarning(audience: string): string | null {
  const split = splitAudience(audience)
  if (!split) return 'This does not match any of the four known audience formats.'
  const [invalidPart] = findInvalidParts(split)
  return invalidPart ? AUDIENCE_PARTS[invalidPart].rule : null
}
