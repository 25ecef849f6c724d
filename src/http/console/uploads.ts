import { promisify } from 'node:util'
import { gunzip, gzip } from 'node:zlib'
import type { FastifyRequest } from 'fastify'
import { invalidField, RegistryError } from '../../rules/errors.js'
import { MAX_IMPORT_BYTES } from '../../transfer/options.js'
import type { Values } from '../pages/forms.js'

/**
 * A chosen file becomes the text field `kept`, gzipped. It travels in the form from then on, so
 * what is imported is what was previewed, whichever instance gets the request.
 */
export async function readMultipart(request: FastifyRequest, body: Buffer): Promise<Values> {
  const headers = { 'content-type': request.headers['content-type'] ?? '' }
  const form = await new Response(new Uint8Array(body), { headers }).formData().catch(() => {
    throw new RegistryError('invalid', 'bad-request', 'the upload is malformed')
  })
  const values = Object.fromEntries(
    [...form].flatMap(([name, value]) => (typeof value === 'string' ? [[name, value]] : [])),
  )
  const file = form.get('file')
  if (!file || typeof file === 'string' || !file.name) return values
  const kept = await promisify(gzip)(await file.arrayBuffer(), { level: 1 })
  return { ...values, kept: kept.toString('base64'), keptName: file.name }
}

export async function keptFile({ kept }: Values): Promise<Buffer> {
  if (!kept) throw invalidField('file', 'is required')
  return promisify(gunzip)(Buffer.from(kept, 'base64'), {
    maxOutputLength: MAX_IMPORT_BYTES,
  }).catch(() => {
    throw invalidField('file', 'must be at most 64 MiB')
  })
}
