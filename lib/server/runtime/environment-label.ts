import { readEnvText } from './env'

/** A label such as "staging". It is read here, because page titles exist before the runtime. The start validates it. */
export const ENVIRONMENT: string | null = readEnvText(process.env, 'IAP_ENVIRONMENT')

/** Puts the label first, where even a narrow tab or a shortened notification shows it. */
export function withEnvironment(title: string): string {
  return ENVIRONMENT === null ? title : `[${ENVIRONMENT}] ${title}`
}
