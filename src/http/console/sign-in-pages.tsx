import type { CookieSerializeOptions } from '@fastify/cookie'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { z } from 'zod'
import { SESSION_MS } from '../../access/sessions.js'
import { type SignOn, SignOnFailure } from '../../access/sign-on.js'
import { RegistryError } from '../../rules/errors.js'
import type { Admin } from '../../rules/roles.js'
import { blank, Field, Form, formRoute, valuesOf } from '../pages/forms.js'
import { Link, show } from '../pages/site.js'
import { publicSite } from '../pages/sites.js'
import type { Services } from '../services.js'
import { type App, basePathOf, clientOf } from '../web-server.js'

export const COOKIE = 'trust_registry_session'
const ATTEMPT_COOKIE = 'trust_registry_sign_on'
const ATTEMPT_MS = 10 * 60_000

const keptAttempt = z.object({
  state: z.string(),
  nonce: z.string(),
  verifier: z.string(),
  next: z.string(),
  until: z.number(),
})

export function cookieAttributes({ publicUrl }: Services): CookieSerializeOptions {
  return {
    path: `${basePathOf(publicUrl)}/admin`,
    httpOnly: true,
    sameSite: 'strict',
    secure: publicUrl.startsWith('https:'),
  }
}

/** The page that was asked for before signing in, if it is one of the console's. */
function pageAfterSignIn(request: FastifyRequest): string {
  const { next = '' } = valuesOf(request.query)
  const { origin, pathname, search } = new URL(
    URL.canParse(next, 'http://console') ? next : '/',
    'http://console',
  )
  return origin === 'http://console' && /^\/admin(\/|$)/.test(pathname)
    ? pathname + search
    : '/admin'
}

function startSession(
  services: Services,
  reply: FastifyReply,
  { name, role }: Admin,
  session: string,
): void {
  reply.setCookie(COOKIE, session, { ...cookieAttributes(services), maxAge: SESSION_MS / 1000 })
  services.log.info({ actor: name, role, client: reply.request.ip }, 'signed in')
}

function signOnRoutes(app: App, services: Services, signOn: SignOn): void {
  const { vault, sessions, limits, log, registry } = services
  const site = publicSite(services)
  // It must come back with the provider's redirect, which a strict cookie would not.
  const attributes = { ...cookieAttributes(services), sameSite: 'lax' } as const

  /** A stranger's tries make us call the provider, so failures are limited like guesses at a token. */
  async function limited<Result>(
    request: FastifyRequest,
    work: () => Promise<Result>,
  ): Promise<Result> {
    await limits.signIns.check(clientOf(request))
    return work().catch(async (error: unknown) => {
      if (error instanceof SignOnFailure)
        log.warn({ client: request.ip, why: `${error.message}: ${error.why}` }, 'sign-on failed')
      await limits.signIns.charge(clientOf(request), 1)
      throw error
    })
  }

  function attemptIn({ cookies }: FastifyRequest): z.output<typeof keptAttempt> {
    try {
      const attempt = keptAttempt.parse(
        JSON.parse(vault.open(cookies[ATTEMPT_COOKIE] ?? '').toString()),
      )
      if (attempt.until > registry.clock()) return attempt
    } catch {}
    throw new RegistryError(
      'unauthenticated',
      'sign-on-refused',
      'this sign-in was not begun in this browser, has been used, or took over ten minutes; start again',
    )
  }

  app.get('/oidc/start', async (request, reply) => {
    const [url, attempt] = await limited(request, () => signOn.begin())
    // A cookie holds about 4 KB.
    const next = pageAfterSignIn(request).length > 2000 ? '/admin' : pageAfterSignIn(request)
    const kept = JSON.stringify({ ...attempt, next, until: registry.clock() + ATTEMPT_MS })
    reply.setCookie(ATTEMPT_COOKIE, vault.seal(Buffer.from(kept)), {
      ...attributes,
      maxAge: ATTEMPT_MS / 1000,
    })
    return reply.header('cache-control', 'no-store').redirect(url, 303)
  })

  app.get('/oidc/callback', async (request, reply) => {
    const attempt = attemptIn(request)
    reply.clearCookie(ATTEMPT_COOKIE, attributes)
    const admin = await limited(request, () =>
      signOn.finish(request.url.slice(request.url.indexOf('?') + 1), attempt),
    )
    startSession(services, reply, admin, await sessions.openForPerson(admin, attempt.state))
    // A redirect would still count as coming from the provider's site, and go without the session's cookie.
    reply.header('refresh', `0; url=${site.base}${attempt.next}`)
    return show(reply, site, {
      title: 'Signed in',
      body: (
        <p>
          <Link to={attempt.next}>Go on to the console</Link>
        </p>
      ),
    })
  })
}

export function signInPages(app: App, services: Services): void {
  const { signIn, signOn, sessions } = services
  const site = publicSite(services)
  if (signOn) signOnRoutes(app, services, signOn)
  formRoute(app, '/sign-in', {
    site: () => site,
    page: async (request, state = blank()) => ({
      title: 'Staff sign-in',
      body: (
        <>
          {signOn && (
            <>
              <p>
                <Link
                  to={`/admin/oidc/start?${new URLSearchParams({ next: pageAfterSignIn(request) })}`}
                  class="button"
                >
                  Sign in with your organisation
                </Link>
              </p>
              <h2>Or with a token</h2>
            </>
          )}
          <Form state={state} submit="Sign in">
            <Field
              name="token"
              type="password"
              label="Token"
              hint="An owner of this registry can give you one."
            />
          </Form>
        </>
      ),
    }),
    async submit(request, { token = '' }, reply) {
      const admin = await signIn.check(token.trim(), clientOf(request))
      startSession(services, reply, admin, await sessions.openForToken(token.trim(), admin))
      return pageAfterSignIn(request)
    },
  })
}
