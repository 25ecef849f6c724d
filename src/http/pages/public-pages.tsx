import type { Services } from '../services.js'
import type { App } from '../web-server.js'
import { applyPages } from './apply.js'
import { CheckForm, checkPage } from './check.js'
import { connectSection } from './connect.js'
import { credentialPage, credentialsPage } from './credentials.js'
import { directoryList } from './directory.js'
import { blank, param, valuesOf } from './forms.js'
import { frameworkPage } from './framework-page.js'
import { IssuerRecord } from './issuer-record.js'
import { recognitionList } from './recognitions.js'
import { Link, show, takeForms } from './site.js'
import { publicSite } from './sites.js'

export async function publicPages(app: App, services: Services): Promise<void> {
  const { registry, framework, name, applications, verifiers } = services
  const site = publicSite(services)
  await takeForms(app)

  app.get('/', async (request, reply) => {
    const body = (
      <>
        <p class="lead">
          {name} keeps this record of who is entitled to issue credentials under the{' '}
          <Link to="/governance">{framework.template.name} framework</Link>.
        </p>
        <h2>Directory</h2>
        {await directoryList(registry, request)}
        {(await applications.areOpen()) && (
          <p>
            Do you issue credentials? <Link to="/apply">Apply to be listed</Link>.
          </p>
        )}
        <h2>Check an issuer</h2>
        <CheckForm state={blank()} />
        <h2>Connect a verifier</h2>
        {await connectSection(services, await verifiers.invitation.current())}
      </>
    )
    return show(reply, site, { title: 'Who may issue what', body })
  })

  app.get('/check', async (request, reply) =>
    show(reply, site, await checkPage(registry, valuesOf(request.query))),
  )

  app.get('/issuers/:did', async (request, reply) => {
    const entry = await registry.directory.entry(param(request, 'did'))
    const body = <IssuerRecord entry={entry} request={request} now={registry.clock()} />
    return show(reply, site, { title: entry.name, body, up: ['/', 'All issuers'] })
  })
  app.get('/credentials', async (request, reply) =>
    show(reply, site, await credentialsPage(services, request)),
  )
  app.get('/credential', async (request, reply) =>
    show(reply, site, await credentialPage(services, request)),
  )
  app.get('/recognitions', async (request, reply) =>
    show(reply, site, { title: 'Recognitions', body: await recognitionList(registry, request) }),
  )

  const rules = frameworkPage(framework)
  app.get('/governance', (_request, reply) => show(reply, site, rules))
  applyPages(app, services, site)
}
