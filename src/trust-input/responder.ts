import { type Signers, signCompact } from '../network/signatures.js'
import { RegistryError } from '../rules/errors.js'
import { type Clock, iso } from '../rules/instants.js'
import type { JsonObject } from '../rules/json.js'
import type { TrustSource } from '../rules/questions.js'
import {
  askedIn,
  PROBLEM_REPORT,
  parseQuery,
  RECEIPT_TYPE,
  RESPONSE,
  type ResponseItem,
  responseItem,
} from './wire.js'

/** A message without its id and thread. */
export interface Reply {
  type: string
  fields: JsonObject
}

/** The `trust-registry` role: from a query's thread and `query` member to its reply. */
export type Respond = (threadId: string, query: unknown, client?: string) => Promise<Reply>

export interface ResponderSettings {
  source: TrustSource
  governanceUrl: string
  signers: Signers
  clock: Clock
  onFailure(error: unknown): void
}

export function problemReport(code: string, en: string, field?: string): Reply {
  const fields = {
    description: { code, en },
    ...(field !== undefined && { problem_items: [{ field }] }),
  }
  return { type: PROBLEM_REPORT, fields }
}

/** Both Credo's handler and the fast path reply through the function this returns. */
export function responderOf(settings: ResponderSettings): Respond {
  const { source, governanceUrl, signers, clock, onFailure } = settings

  async function answer(thid: string, body: unknown, client?: string): Promise<Reply> {
    const query = parseQuery(body)
    const now = clock()
    const findings = await source.find(query.items, now, client)
    const response: ResponseItem[] = []
    for (const [position, item] of query.items.entries()) {
      for (const finding of findings[position] ?? [])
        response.push(responseItem(item, finding, query.namedDialect))
    }
    const fields: JsonObject = { response }
    if (query.includeGovernance) fields.governance = governanceUrl
    if (query.includeProof) {
      const signer = await signers.current()
      const iat = Math.floor(now / 1000)
      const receipt = {
        iss: signer.did,
        iat,
        time: iso(now),
        thid,
        query: askedIn(query),
        response,
      }
      fields.proof = await signCompact(signer, RECEIPT_TYPE, JSON.stringify(receipt))
    }
    return { type: RESPONSE, fields }
  }

  return (threadId, body, client) =>
    answer(threadId, body, client).catch((error: unknown) => {
      if (error instanceof RegistryError)
        return problemReport(error.code, error.message, error.field)
      onFailure(error)
      return problemReport(
        'registry-unavailable',
        'the registry cannot answer now; ask again later',
      )
    })
}
