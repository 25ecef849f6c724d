import { z } from 'zod'
import { explainNotFound } from '../registry/explanations.js'
import type { Registry } from '../registry/registry.js'
import { decideRecognition } from '../rules/decision.js'
import { invalidField, quote, RegistryError } from '../rules/errors.js'
import { formatName } from '../rules/formats.js'
import { issuerKey } from '../rules/identifiers.js'
import { type Instant, iso, parseInstant } from '../rules/instants.js'
import type { Task } from '../rules/model.js'
import type { Status } from '../rules/timeline.js'

const identifier = z.string().regex(/\S/, 'must not be empty')

export const trqpRequest = z.object({
  entity_id: identifier,
  authority_id: identifier.describe("This registry's DID"),
  action: identifier,
  resource: identifier,
  context: z
    .record(z.string(), z.unknown())
    .optional()
    .describe('`time` asks about another instant, and `format` about one format'),
})
type Request = z.output<typeof trqpRequest>

export const trqpResponse = trqpRequest.extend({
  authorized: z.boolean().optional(),
  recognized: z.boolean().optional(),
  time_evaluated: z.string(),
  time_requested: z.string().optional(),
  message: z.string(),
})
type Response = z.output<typeof trqpResponse>

const TASK_OF = new Map<string, Task>([
  ['issue', 'issuance'],
  ['verify', 'verification'],
])

function asOfIn({ context }: Request): Instant | undefined {
  const time = context?.time
  if (time === undefined || time === '') return undefined
  const instant = typeof time === 'string' ? parseInstant(time) : undefined
  if (instant !== undefined) return instant
  throw invalidField('context.time', 'must be an RFC 3339 time, such as 2027-04-03T09:30:00Z')
}

function formatIn({ context }: Request): string | undefined {
  const format = context?.format
  if (format === undefined || format === '') return undefined
  if (typeof format === 'string') return formatName(format)
  throw invalidField('context.format', 'must be the name of a format, such as jwt')
}

function responseTo(
  request: Request,
  now: Instant,
  asOf: Instant | undefined,
  found: { status: Status; date: Instant | undefined } | undefined,
): Response {
  const { entity_id, authority_id, action, resource, context } = request
  const message =
    found?.date === undefined ? 'not-found' : `${found.status} since ${iso(found.date)}`
  const response: Response = {
    entity_id,
    authority_id,
    action,
    resource,
    time_evaluated: iso(now),
    message,
  }
  if (asOf !== undefined) response.time_requested = iso(asOf)
  if (!context) return response
  // The schema allows only strings here, and no blank time.
  const echoed = Object.entries(context).filter(
    ([name, value]) => typeof value === 'string' && (value !== '' || name !== 'time'),
  )
  return { ...response, context: Object.fromEntries(echoed) }
}

/** The ToIP Trust Registry Query Protocol 2.0. */
export class Trqp {
  constructor(
    private readonly registry: Registry,
    private readonly did: string,
  ) {}

  async authorization(request: Request): Promise<Response> {
    const [now, asOf] = [this.registry.clock(), this.check(request)]
    const { entity_id: issuer, resource: credentialId } = request
    const task = TASK_OF.get(request.action)
    const asked = task ? [{ issuer, credentialId, format: formatIn(request), task, asOf }] : []
    const [finding] = await this.registry.answers.findExactly(asked, now)
    const response = responseTo(request, now, asOf, finding)
    response.authorized = finding?.status === 'valid'
    if (finding?.date !== undefined) return response
    await this.requireKnown(issuer)
    response.message = finding
      ? `not-found: ${await explainNotFound(this.registry, finding)}`
      : 'this registry authorizes only the actions "issue" and "verify"'
    return response
  }

  async recognition(request: Request): Promise<Response> {
    const [now, asOf] = [this.registry.clock(), this.check(request)]
    const recognitions = await this.registry.directory.recognitionsOf(request.entity_id)
    const alike = recognitions.filter(
      ({ action, resource }) => action === request.action && resource === request.resource,
    )
    if (alike.length === 0) await this.requireKnown(request.entity_id)
    const stretch = decideRecognition(alike, now, asOf)
    return { ...responseTo(request, now, asOf, stretch), recognized: stretch?.status === 'valid' }
  }

  /** Returns the time asked about, if any. */
  private check(request: Request): Instant | undefined {
    const asOf = asOfIn(request)
    const { authority_id: authority } = request
    if (authority === this.did || issuerKey(authority) === issuerKey(this.did)) return asOf
    const message = `this registry answers for ${this.did}, not for ${quote(authority)}`
    throw new RegistryError('unknown', 'unknown-authority', message, { field: 'authority_id' })
  }

  private async requireKnown(entity: string): Promise<void> {
    const { directory } = this.registry
    if ((await directory.findIssuer(entity)) || (await directory.recognitionsOf(entity)).length > 0)
      return
    const message = await explainNotFound(this.registry, { issuer: entity })
    throw new RegistryError('unknown', 'unknown-entity', message, { field: 'entity_id' })
  }
}
