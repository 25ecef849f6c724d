import { readFileSync } from 'node:fs'
import formbody from '@fastify/formbody'
import type { FastifyReply } from 'fastify'
import { type ComponentChildren, createContext, type VNode } from 'preact'
import { useContext } from 'preact/hooks'
import { render } from 'preact-render-to-string'
import { packageFile } from '../../runtime/package-files.js'
import type { Problem } from '../problems.js'
import type { App } from '../web-server.js'

const POLICY =
  "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; img-src 'self' data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

/** What surrounds every page of one part of the site. */
export interface Site {
  /** The public URL's path, which starts every link. */
  base: string
  name: string
  tagline: string
  links: [path: string, label: string][]
  footer: ComponentChildren
  account?: ComponentChildren
  csrf?: string
}

export const SiteContext = createContext<Site>({
  base: '',
  name: '',
  tagline: '',
  links: [],
  footer: null,
})

export function Link({
  to,
  ...rest
}: {
  to: string
  class?: string
  children: ComponentChildren
}): VNode {
  return <a href={useContext(SiteContext).base + to} {...rest} />
}

export interface Page {
  title: string
  body: ComponentChildren
  status?: number
  /** The list that it belongs to. */
  up?: [path: string, label: string]
}

function Document({ site, page, path }: { site: Site; page: Page; path: string }): VNode {
  // The first link is the section's home, whose path starts all the others.
  const here = site.links.find(
    ([to], at) => path === to || (at > 0 && path.startsWith(`${to}/`)),
  )?.[0]
  return (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>{page.title === site.name ? site.name : `${page.title} · ${site.name}`}</title>
        <link rel="stylesheet" href={`${site.base}/assets/site.css`} />
        <link rel="icon" href={`${site.base}/assets/icon.svg`} />
        <script src={`${site.base}/assets/copy.js`} defer />
      </head>
      <body>
        <a class="skip" href="#main">
          Skip to the content
        </a>
        <header>
          <div class="masthead">
            <Link to="/" class="brand">
              <img src={`${site.base}/assets/icon.svg`} alt="" width="36" height="36" />
              <span>
                <strong>{site.name}</strong>
                <small>{site.tagline}</small>
              </span>
            </Link>
            {site.account}
          </div>
          {site.links.length > 0 && (
            <nav aria-label="Main">
              {site.links.map(([to, label]) => (
                <a href={site.base + to} aria-current={to === here ? 'page' : undefined}>
                  {label}
                </a>
              ))}
            </nav>
          )}
        </header>
        <main id="main">
          {page.up && (
            <p class="up">
              <Link to={page.up[0]}>{page.up[1]}</Link>
            </p>
          )}
          <h1>{page.title}</h1>
          {page.body}
        </main>
        <footer>{site.footer}</footer>
      </body>
    </html>
  )
}

/** Preact escapes all text and attributes, so users' text stays text. */
export function show(reply: FastifyReply, site: Site, page: Page): FastifyReply {
  const html = render(
    <SiteContext.Provider value={site}>
      <Document site={site} page={page} path={reply.request.url.split('?')[0] ?? ''} />
    </SiteContext.Provider>,
  )
  return reply
    .code(page.status ?? 200)
    .type('text/html; charset=utf-8')
    .headers({
      'content-security-policy': POLICY,
      'referrer-policy': 'no-referrer',
      'cache-control': 'no-store',
    })
    .send(`<!doctype html>${html}`)
}

const FIELD_NAMES: Record<string, string> = {
  credentialId: 'the credential',
  credential_id: 'Credential',
  schemaId: 'the schema id',
  schema_id: 'Schema id',
  entityId: 'the authority',
  validFrom: 'Valid from',
  valid_from: 'Valid from',
  validUntil: 'Valid until',
  valid_until: 'Valid until',
  status_date: 'Status date',
  effectiveAt: 'With effect from',
}

/** A message as a page gives it: with the forms' names for fields, and without the command's flags. */
export function inWords(message: string): string {
  return message
    .replace(
      /"(?:[^"\\]|\\.)*"| \((?:such as |drop )?--(?:'[^']*'|\\'|[^')])*\)|\b[a-z]+(?:_|[A-Z])\w+/g,
      (found) => (found.startsWith(' ') ? '' : (FIELD_NAMES[found] ?? found)),
    )
    .replace(/(\d{4}-\d\d-\d\d)T00:00:00\.000Z/g, '$1')
}

export function sentence(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1) + (/[.?]$/.test(text) ? '' : '.')
}

export function problemPages(site: Site): (reply: FastifyReply, problem: Problem) => FastifyReply {
  return (reply, { title, status, detail, retryAfter }) => {
    if (retryAfter !== undefined) reply.header('retry-after', retryAfter)
    const body = (
      <>
        <p class="lead">{sentence(detail)}</p>
        <p>
          <Link to="/">Go to the first page</Link>
        </p>
      </>
    )
    return show(reply, site, { title, status, body })
  }
}

/** Makes a scope one of pages: it takes forms, and stays out of the OpenAPI document. */
export async function takeForms(scope: App): Promise<void> {
  await scope.register(formbody)
  scope.addHook('onRoute', (route) => {
    route.schema = { ...route.schema, hide: true }
  })
}

export function assetRoutes(app: App): void {
  const types = {
    'site.css': 'text/css',
    'copy.js': 'text/javascript',
    'watch.js': 'text/javascript',
    'icon.svg': 'image/svg+xml',
  }
  for (const [name, type] of Object.entries(types)) {
    const content = readFileSync(packageFile(`assets/${name}`))
    app.get(`/assets/${name}`, { schema: { hide: true } }, (_request, reply) =>
      reply.type(type).header('cache-control', 'max-age=600').send(content),
    )
  }
}
