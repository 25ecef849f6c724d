import { z } from 'zod'
import { RegistryError } from '../rules/errors.js'
import { decompress } from '../transparency/bundles.js'
import type { PublicLog } from '../transparency/public-log.js'
import { type App, clientOf } from './web-server.js'

const TEXT = 'text/plain; charset=utf-8'

/** The files of c2sp.org/tlog-tiles. A refusal keeps the scope's `no-cache`. */
export function logRoutes(app: App, log: PublicLog): void {
  const tags = ['Public']
  app.get(
    '/log/checkpoint',
    { schema: { tags, summary: "The public log's signed size and root" } },
    async (_request, reply) => {
      const note = await log.checkpoint()
      return reply.header('cache-control', 'public, max-age=1').type(TEXT).send(note)
    },
  )
  app.get(
    '/log/key',
    { schema: { tags, summary: 'The keys that sign checkpoints, one a line' } },
    async (_request, reply) => {
      const keys = await log.verifierKeys()
      return reply.type(TEXT).send(keys)
    },
  )
  const params = z.object({ '*': z.string() })
  app.get(
    '/log/tile/*',
    { schema: { tags, summary: 'A tile of hashes, or a bundle of entries', params } },
    async (request, reply) => {
      const file = await log.tile(`tile/${request.params['*']}`, clientOf(request))
      if (!file) throw new RegistryError('unknown', 'unknown-tile', 'the log has no such tile')
      const takesGzip = /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(
        String(request.headers['accept-encoding']),
      )
      const body = file.isGzipped && !takesGzip ? await decompress(file.body) : file.body
      if (file.isGzipped) reply.header('vary', 'accept-encoding')
      if (file.isGzipped && takesGzip) reply.header('content-encoding', 'gzip')
      return reply
        .header('cache-control', 'public, max-age=31536000, immutable')
        .type('application/octet-stream')
        .send(body)
    },
  )
}
