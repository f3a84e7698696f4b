import { createServer, IncomingMessage, type Server, type ServerResponse } from 'node:http'
import { MAX_BODY_BYTES, MAX_HEADER_BYTES } from './limits'

type Handle = (request: IncomingMessage, response: ServerResponse) => Promise<void>

/** Google's load balancers reuse a connection for up to 600 s, and fail a request if it closes first. */
const KEEP_ALIVE_MS = 620_000

/** An HTTP server that hands Next only requests which its middleware will see, and see at once. */
export function createHttpServer(handle: Handle): Server {
  return createServer(
    { maxHeaderSize: MAX_HEADER_BYTES, keepAliveTimeout: KEEP_ALIVE_MS },
    (request, response) => {
      request.url = toPlainPath(request.url ?? '/')
      // The Fetch API throws on this name. Under another it is gated like any unknown method.
      if (request.method === 'TRACE') request.method = 'X-TRACE'
      const hasBody = 'content-length' in request.headers || 'transfer-encoding' in request.headers
      const handled = hasBody
        ? withBoundedBody(request).then((copy) => handle(copy, response))
        : handle(request, response)
      handled.catch(() => response.destroy())
    },
  )
}

/** Before any middleware, Next fails on a target that is no path, and redirects doubled slashes and backslashes. */
function toPlainPath(target: string): string {
  return target
    .replace(/^(\w+:\/\/[^/?]*)?\/?/, '/')
    .replace(/^[^?]*/, (path) => path.replace(/\\|(?<=\/)\//g, encodeURIComponent))
}

/**
 * Next holds back the middleware's answer until a body has ended, however long that takes. So the body
 * is read here, up to the limit, and passed on with its Content-Length. One that is too large is passed
 * on empty, with a length for which the gate refuses it.
 */
async function withBoundedBody(request: IncomingMessage): Promise<IncomingMessage> {
  const declared = Number(request.headers['content-length'] ?? 0)
  const chunks: Buffer[] = []
  let size = declared > MAX_BODY_BYTES ? declared : 0
  if (size === 0) {
    for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      chunks.push(chunk)
      if ((size += chunk.length) > MAX_BODY_BYTES) break
    }
  }
  // Discards the rest. Closing on a client that is still sending would lose it the answer.
  request.resume()

  const headers = { ...request.headers, 'content-length': String(size) }
  delete headers['transfer-encoding']
  const { method, url, httpVersion } = request
  const copy = Object.assign(new IncomingMessage(request.socket), {
    method,
    url,
    httpVersion,
    headers,
    complete: true,
  })
  if (size <= MAX_BODY_BYTES) copy.push(Buffer.concat(chunks))
  copy.push(null)
  return copy
}
