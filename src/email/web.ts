import type { Inbox } from '../agent/inbox.js'
import type { ProcessSettings, Resources } from '../agent/resources.js'
import { describeApi } from '../http/api/openapi.js'
import { didcommRoutes } from '../http/didcomm.js'
import { assetRoutes, problemPages, type Site } from '../http/pages/site.js'
import { explainer } from '../http/problems.js'
import { requireToken, SignIn } from '../http/sign-in.js'
import { type App, basePathOf, createWebServer, listen } from '../http/web-server.js'
import type { Started } from '../runtime/lifecycle.js'
import { newSecret } from '../storage/vault.js'

// What the email issuer and the verifier serve alike: DIDComm, pages, and an API behind one token.

export interface EmailProcessSettings extends ProcessSettings {
  /** Of its API. Without it, one is generated and kept in the data folder. */
  token?: string | undefined
}

interface Process {
  settings: EmailProcessSettings
  resources: Resources
  site: Site
  inbox: Inbox
  started: Started
}

interface Routes {
  role: 'issuer' | 'verifier'
  health: object
  api(scope: App): void
  pages(scope: App): Promise<void>
}

export function siteOf(name: string, publicUrl: string, footer: string): Site {
  return { base: basePathOf(publicUrl), name, tagline: 'Verified email', links: [], footer }
}

export async function serveWeb(
  { settings, resources, site, inbox, started }: Process,
  { role, health, api, pages }: Routes,
): Promise<void> {
  const { port, publicUrl, folder, database, vault, limits } = resources
  const digestOf = (token: string): string => vault.digest('token', token)
  const own = digestOf(settings.token ?? folder.keep(`${role}-token`, `tir_${newSecret()}`))
  const signIn = new SignIn(
    {
      digestOf,
      holderOf: async (digest) => (digest === own ? { name: 'admin', role: 'owner' } : undefined),
    },
    limits.signIns,
  )

  const explain = explainer(database, settings.log)
  const app = createWebServer({ ...settings, publicUrl, limits }, explain, problemPages(site))
  await describeApi(app, `Email ${role}`, publicUrl)
  await didcommRoutes(app, inbox, limits.requests, explain)
  await app.register(
    async (scope: App) => {
      requireToken(scope, signIn, settings.log)
      api(scope)
    },
    { prefix: '/api/v1' },
  )
  await app.register(async (scope: App) => pages(scope))
  app.get('/health', { config: { unlimited: true } }, async () => ({ status: 'ok', ...health }))
  assetRoutes(app)
  const localUrl = await listen(app, settings.host, port, started)
  if (role === 'issuer')
    started.add(folder.announce(localUrl + basePathOf(publicUrl), 'issuer-url'))
}
