import { STATUS_CODES } from 'node:http'
import type { FastifyReply } from 'fastify'
import { z } from 'zod'
import { type Fault, RegistryError } from '../rules/errors.js'
import { isObject } from '../rules/json.js'
import type { Log } from '../runtime/log.js'
import { type Database, isDiskFull, isReachable, isTimeout } from '../storage/database.js'
import { storageFull } from '../storage/disk-space.js'
import { ImportRefusal, note } from '../transfer/notes.js'

export const problemSchema = z.object({
  type: z.string(),
  title: z.string(),
  status: z.number(),
  code: z.string(),
  detail: z.string(),
  field: z.string().optional(),
  errors: z.array(note).optional(),
})
export type Problem = z.output<typeof problemSchema> & { retryAfter?: number | undefined }

const STATUS_OF: Record<Fault, number> = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  unknown: 404,
  conflict: 409,
  'too-large': 413,
  'too-many': 429,
  unavailable: 503,
}

export function problem(status: number, code: string, detail: string): Problem {
  return { type: 'about:blank', title: STATUS_CODES[status] ?? 'Error', status, code, detail }
}

export function problemOf(error: RegistryError): Problem {
  return {
    ...problem(STATUS_OF[error.fault], error.code, error.message),
    field: error.field,
    errors: error instanceof ImportRefusal ? error.errors : undefined,
    retryAfter: error.retryAfterSeconds,
  }
}

/** Turns any error into what its sender may be told. */
export type Explain = (error: unknown, bodyLimit?: number) => Promise<Problem>

export function explainer(database: Database, log: Log): Explain {
  return async (error, bodyLimit) => {
    if (isDiskFull(error instanceof RegistryError ? error.cause : error)) {
      log.error({ err: error }, 'a write failed')
      return problemOf(storageFull())
    }
    const known = error instanceof RegistryError ? error : undefined
    if (known && known.cause === undefined) return problemOf(known)
    const status = isObject(error) && typeof error.statusCode === 'number' ? error.statusCode : 500
    if (status === 413) return problem(413, 'too-large', `send at most ${bodyLimit} bytes`)
    if (status === 415)
      return problem(415, 'unsupported-type', 'send Content-Type: application/json')
    if (status < 500) return problem(status, 'bad-request', 'the request is malformed')

    // Credo reports a failed read as an unknown key, so a refusal with a cause is checked too.
    if (isTimeout(error) || !(await isReachable(database))) {
      const detail = 'the database cannot be reached, so no answer can be given; try again'
      return { ...problem(503, 'database-unavailable', detail), retryAfter: 2 }
    }
    if (known) return problemOf(known)
    log.error({ err: error }, 'a request failed')
    return problem(500, 'internal-error', 'the request failed, and the cause is in the log')
  }
}

export function sendProblem(reply: FastifyReply, { retryAfter, ...body }: Problem): FastifyReply {
  if (retryAfter !== undefined) reply.header('retry-after', retryAfter)
  if (body.status === 401) reply.header('www-authenticate', 'Bearer')
  return reply.code(body.status).type('application/problem+json').send(JSON.stringify(body))
}
