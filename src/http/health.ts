import type { Registry } from '../registry/registry.js'
import { isReachable } from '../storage/database.js'
import type { Services } from './services.js'
import type { App } from './web-server.js'

async function statusOf({ database, disk }: Registry): Promise<'ok' | 'read-only' | 'unavailable'> {
  if (!(await isReachable(database))) return 'unavailable'
  return (await disk.isWritable()) ? 'ok' : 'read-only'
}

export function healthRoutes(app: App, { registry, identity }: Services): void {
  const about = (summary: string): object => ({
    schema: { tags: ['Public'], summary },
    config: { unlimited: true },
  })
  app.get(
    '/health/live',
    about('200 while the process runs, whatever the database does'),
    async () => ({ status: 'ok' }),
  )
  const checks = [
    ['/health', '503 if the database cannot be read, or cannot be written', ['ok']],
    // Taking an instance out because it cannot write would stop answers that are still right.
    ['/health/ready', '503 if queries cannot be answered', ['ok', 'read-only']],
  ] as const
  for (const [url, summary, passing] of checks) {
    app.get(url, about(summary), async (_request, reply) => {
      const status = await statusOf(registry)
      return reply
        .code(passing.some((each) => each === status) ? 200 : 503)
        .send({ status, did: identity.did, ...(registry.disk.isLow() && { disk: 'low' }) })
    })
  }
}
