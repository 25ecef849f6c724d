import { PassThrough } from 'node:stream'
import type { FastifyReply } from 'fastify'
import { z } from 'zod'
import { nameField } from '../../registry/inputs.js'
import { EXPORT_KINDS, type ExportKind, exportRegistry } from '../../transfer/export.js'
import { importFile } from '../../transfer/import.js'
import { importOptions, MAX_IMPORT_BYTES } from '../../transfer/options.js'
import { importReport } from '../../transfer/report.js'
import type { Explain } from '../problems.js'
import type { Services } from '../services.js'
import { type App, rawBodyOf, takeRawBodies } from '../web-server.js'
import { route } from './route.js'

export const exportQuery = z.strictObject({ as: nameField(EXPORT_KINDS).default('json') })

const TYPES: Record<ExportKind, string> = {
  csv: 'text/csv; charset=utf-8',
  xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
  json: 'application/json; charset=utf-8',
}

export async function sendExport(
  reply: FastifyReply,
  { registry, identity }: Services,
  as: ExportKind,
): Promise<FastifyReply> {
  const signer = await identity.current()
  return reply
    .type(TYPES[as])
    .header('content-disposition', `attachment; filename="registry.${as}"`)
    .send(exportRegistry(registry, signer, as))
}

export function transferRoutes(app: App, services: Services, explain: Explain): void {
  const { registry, send, settle } = services
  takeRawBodies(app, MAX_IMPORT_BYTES)

  const summary =
    'Import the file in the body. With Accept: application/x-ndjson, progress comes first'
  const response = { 200: z.union([importReport, z.unknown()]) }
  const options = route('editor', 'Import and export', summary, {
    querystring: importOptions,
    consumes: ['application/octet-stream'],
    body: z.unknown().meta({ type: 'string', format: 'binary' }),
    response,
  })
  app.post('/import', { ...options, bodyLimit: MAX_IMPORT_BYTES }, async (request, reply) => {
    const job = { registry, send, settle, admin: request.admin, options: request.query }
    if (request.headers.accept !== 'application/x-ndjson')
      return importFile(rawBodyOf(request), job)

    const lines = new PassThrough()
    const write = (line: object): void => void lines.write(`${JSON.stringify(line)}\n`)
    let percent = -1
    const onProgress = (fraction: number): void => {
      if (Math.floor(fraction * 100) === percent) return
      percent = Math.floor(fraction * 100)
      write({ percent })
    }
    reply.type('application/x-ndjson').send(lines)
    await importFile(rawBodyOf(request), { ...job, onProgress }).then(
      (report) => write({ report }),
      async (error: unknown) => write({ problem: await explain(error) }),
    )
    lines.end()
    return reply
  })

  app.get(
    '/export',
    route(
      'reader',
      'Import and export',
      'The authorizations as CSV or a workbook, or the whole history as JSON',
      {
        querystring: exportQuery,
        response: { 200: z.unknown().describe('The file') },
      },
    ),
    ({ query }, reply) => sendExport(reply, services, query.as),
  )
}
