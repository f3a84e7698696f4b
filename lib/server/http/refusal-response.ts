import type { Refusal } from '../../refusal'
import { APP_NAME } from '../runtime/app-config'
import { withEnvironment } from '../runtime/environment-label'
import { getDatabaseTime, getRuntime } from '../runtime/runtime'
import { renderRefusalPage } from './refusal-page'
import { securityHeaders } from './security-headers'

/** Logs a refusal, and responds with an HTML page for a browser or with problem JSON for any other client. */
export function respondWithRefusal(request: Request, refusal: Refusal): Response {
  const problem = getRuntime().refusals.recordRefusal(refusal, request)
  const acceptsHtml = request.headers.get('accept')?.includes('text/html')
  const type = acceptsHtml ? 'text/html; charset=utf-8' : 'application/problem+json'
  const body = acceptsHtml
    ? renderRefusalPage(problem, withEnvironment(APP_NAME), getDatabaseTime())
    : JSON.stringify(problem)
  return new Response(body, {
    status: problem.status,
    headers: { ...securityHeaders(), 'content-type': type },
  })
}
