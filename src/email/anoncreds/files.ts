import { type App, allowAnyOrigin } from '../../http/web-server.js'
import { RegistryError } from '../../rules/errors.js'
import type { JsonObject } from '../../rules/json.js'
import type { Db } from '../../storage/database.js'
import { type Resource, resource } from './attested-resources.js'

// What the issuer publishes. It is all in the database, so that it changes in one transaction.

export const LOG_FILE = '/did.jsonl'

function pathOf(id: string): string {
  return id.slice(id.indexOf('/'))
}

export async function writeFile(db: Db, path: string, content: string): Promise<void> {
  await db
    .insertInto('issuer_files')
    .values({ path, content })
    .onConflict((conflict) => conflict.column('path').doUpdateSet({ content }))
    .execute()
}

async function readFile(db: Db, path: string): Promise<string> {
  const row = await db
    .selectFrom('issuer_files')
    .select('content')
    .where('path', '=', path)
    .executeTakeFirst()
  if (row) return row.content
  throw new RegistryError(
    'unknown',
    'not-found',
    'the issuer has published nothing at this address',
  )
}

export function writeResource(db: Db, attested: JsonObject & { id: string }): Promise<void> {
  return writeFile(db, pathOf(attested.id), JSON.stringify(attested))
}

export async function readResource(db: Db, id: string): Promise<Resource> {
  return resource.parse(JSON.parse(await readFile(db, pathOf(id))))
}

export function fileRoutes(app: App, db: Db): void {
  allowAnyOrigin(app)
  const routes = [
    ['/.well-known/did.jsonl', 'text/jsonl'],
    [LOG_FILE, 'text/jsonl'],
    ['/resources/:name', 'application/json'],
    ['/tails/:name', 'application/octet-stream'],
  ] as const
  for (const [url, type] of routes) {
    app.get<{ Params: { name?: string } }>(
      url,
      { schema: { hide: true } },
      async (request, reply) => {
        const { name } = request.params
        const content = await readFile(
          db,
          name === undefined ? LOG_FILE : url.replace(':name', () => name),
        )
        const isTails = url.startsWith('/tails')
        // A copy of a revocation registry that is not checked again would hide a revocation.
        reply
          .type(type)
          .header('cache-control', isTails ? 'public, max-age=31536000, immutable' : 'no-cache')
        return isTails ? Buffer.from(content, 'base64') : content
      },
    )
  }
}
