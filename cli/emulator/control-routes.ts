import type { IncomingMessage } from 'node:http'
import { text as readText } from 'node:stream/consumers'
import { html } from '../../lib/util/html'
import { initialsOf } from '../../lib/util/initials'
import { isObject, parseJson } from '../../lib/util/json'
import { json, page, redirect, text, type Reply } from './http-reply'
import type { SamplePerson } from './sample-people'
import type { ServiceAccounts } from './service-accounts'
import type { Sessions } from './sessions'
import type { Signer } from './token-signer'

export interface EmulatorState {
  people: readonly SamplePerson[]
  sessions: Sessions
  signer: Signer
  serviceAccounts: ServiceAccounts
}

const KEY_HEADERS = { 'cache-control': 'public, max-age=3000' }

export function redirectToSignIn(next: string, headers?: Reply['headers']): Reply {
  return redirect(`/_iap/?${new URLSearchParams({ next })}`, headers)
}

/** Answers the paths below /_iap/, which stand in for Google's sign-in page and key files. */
export async function handleControlRoute(
  request: IncomingMessage,
  url: URL,
  { people, sessions, signer, serviceAccounts }: EmulatorState,
): Promise<Reply> {
  // `next` must stay on this origin, or signing in would be an open redirect.
  const target = URL.parse(url.searchParams.get('next') ?? '/', url)
  const next = target?.origin === url.origin ? target.href : '/'

  switch (`${request.method} ${url.pathname}`) {
    case 'GET /_iap/':
      return signInPage(people, next, url.searchParams.get('done'))
    case 'GET /_iap/sign-in': {
      const person = people.find(({ id }) => id === url.searchParams.get('as'))
      if (!person) return text(404, `Sign in as one of: ${people.map(({ id }) => id).join(', ')}.`)
      return redirect(next, { 'set-cookie': sessions.start(request, person) })
    }
    case 'GET /_iap/token': {
      const { accounts, sign } = serviceAccounts
      const account = accounts.find(({ id }) => id === url.searchParams.get('as'))
      if (!account) return text(404, `Ask as a service account: ${accounts.map(({ id }) => id).join(', ')}.`)
      return text(200, await sign(account, url.searchParams.get('aud') ?? `${url.origin}/*`))
    }
    case 'GET /_iap/public_key-jwk':
      return json(200, signer.jwkFile(), KEY_HEADERS)
    case 'GET /_iap/public_key':
      return json(200, signer.pemFile(), KEY_HEADERS)
    case 'POST /_iap/webhook': {
      const message = parseJson(await readText(request))
      if (!isObject(message) || typeof message.text !== 'string') return text(400, 'Send {"text": "…"}.')
      console.log(`${new Date().toTimeString().slice(0, 8)} chat    ${message.text.replace(/\p{Cc}/gu, ' ')}`)
      return text(200, 'ok')
    }
    case 'POST /_iap/end-session': {
      const session = sessions.find(request)
      if (session) session.isActive = false
      return redirect('/_iap/?done=end-session')
    }
    case 'POST /_iap/rotate-key':
      signer.rotate()
      return redirect('/_iap/?done=rotate-key')
    default:
      return text(404, 'The local IAP has nothing here. Its page is /_iap/.')
  }
}

const CONFIRMATIONS = new Map([
  ['end-session', 'Your session has ended. Go back to the app’s tab, which will offer to renew it.'],
  ['rotate-key', 'Tokens are now signed with a new key.'],
])

function signInPage(people: readonly SamplePerson[], next: string, done: string | null): Reply {
  const listItems = people.map(({ id, name, about }) => {
    const href = `/_iap/sign-in?${new URLSearchParams({ as: id, next })}`
    return html`<li>
      <a href="${href}" data-initials="${initialsOf(name)}"
        ><strong>${name}</strong> <small>${about}</small></a
      >
    </li>`
  })
  const confirmation = CONFIRMATIONS.get(done ?? '')
  return page(
    'Sign in',
    html`<h1>Sign in as a sample person</h1>
      <p>
        This page stands in for Google’s sign-in. The people and their history are sample data, and the roles
        named here are those of the demo’s policy.
      </p>
      ${confirmation ? html`<p role="status"><strong>${confirmation}</strong></p>` : ''}
      <ul>
        ${listItems}
      </ul>
      <form method="post">
        <p class="buttons">
          <button formaction="/_iap/end-session">End my session</button>
          <button formaction="/_iap/rotate-key">Rotate the signing key</button>
        </p>
      </form>`,
  )
}
