import { isObject, parseJson } from '../json'
import { problemInDigest } from '../refusal'
import { errorFor, refusedWith, watch } from './request'

/**
 * Makes a Server Action that is turned down throw a `RequestError`, as `request` does. Next has no hook for
 * this: it drops the answer, and throws an error that says nothing. Returns the way to undo it.
 */
export function watchActions(): () => void {
  const original = window.fetch.bind(window)
  window.fetch = (input, init) =>
    new Headers(init?.headers).has('next-action')
      ? watch(original(input, init), check)
      : original(input, init)
  return () => void (window.fetch = original)
}

async function check(response: Response): Promise<Response> {
  const { status, headers } = response
  // Next deals with an action of an earlier deployment itself.
  if (status < 400 || headers.has('x-nextjs-action-not-found')) return response
  if (!headers.get('content-type')?.startsWith('text/x-component')) throw await errorFor(response)

  for (const [, json = ''] of (await response.clone().text()).matchAll(/^\w+:E(\{.*)$/gm)) {
    const error = parseJson(json)
    const problem = isObject(error) && problemInDigest(String(error.digest))
    if (problem) throw refusedWith(problem)
  }
  return response
}
