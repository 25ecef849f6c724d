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
  adminToken?: string | undefined
}

interface Process {
  settings: EmailProcessSettings
  resources: Resources
  site: Site
  inbox: Inbox
  started: Started
}

interface Routes {
  title: string
  health: object
  api(scope: App): void
  pages(scope: App): Promise<void>
}

export function siteOf(name: string, publicUrl: string, footer: string): Site {
  return { base: basePathOf(publicUrl), name, tagline: 'Verified email', links: [], footer }
}

export async function serveWeb(
  { settings, resources, site, inbox, started }: Process,
  { title, health, api, pages }: Routes,
): Promise<void> {
  const { port, publicUrl, folder, database, vault, limits } = resources
  const digestOf = (token: string): string => vault.digest('token', token)
  const own = digestOf(settings.adminToken ?? folder.keep('admin-token', `tir_${newSecret()}`))
  const signIn = new SignIn(
    {
      digestOf,
      holderOf: async (digest) => (digest === own ? { name: 'admin', role: 'owner' } : undefined),
    },
    limits.signIns,
  )

  const explain = explainer(database, settings.log)
  const app = createWebServer({ ...settings, publicUrl, limits }, explain, problemPages(site))
  await describeApi(app, title, publicUrl)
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
  started.add(folder.announce(localUrl + basePathOf(publicUrl)))
}
