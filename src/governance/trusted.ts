import type { Entry } from '../registry/directory.js'
import { credentialIndexKey } from '../registry/rows.js'
import { decide, stretchOf } from '../rules/decision.js'
import type { Instant } from '../rules/instants.js'
import type { Authorization } from '../rules/model.js'
import type { Stretch } from '../rules/timeline.js'
import { isWithdrawn } from '../rules/withdrawals.js'
import type { Framework } from './framework.js'

/** An authorization that is valid now. */
export interface Trusted {
  authorization: Authorization
  stretch: Stretch
  /** Its schema, unless an authorization for that very schema overrules it. */
  schemaId: string | undefined
}

export function trustedOf(entry: Entry, now: Instant, namespace: string | undefined): Trusted[] {
  const byKey = new Map<string, Authorization[]>()
  if (entry.authorizations.some((each) => each.schemaId !== null)) {
    for (const each of entry.authorizations) {
      const key = credentialIndexKey(each.credentialId)
      byKey.set(key, [...(byKey.get(key) ?? []), each])
    }
  }
  return entry.authorizations.flatMap((authorization) => {
    const stretch = stretchOf(authorization, now)
    if (stretch?.status !== 'valid') return []
    const { schemaId, task, format } = authorization
    if (schemaId === null) return { authorization, stretch, schemaId: undefined }
    const authorizations = [authorization, ...(byKey.get(credentialIndexKey(schemaId)) ?? [])]
    const question = { credentialId: schemaId, format, task, asOf: undefined }
    const { status } = decide({ ...entry, authorizations }, question, now, namespace)
    return { authorization, stretch, schemaId: status === 'valid' ? schemaId : undefined }
  })
}

/**
 * RFC 0430's `issuer` role brings the framework's privileges, whatever the credential. So it is
 * lost by an issuer that is withdrawn for one of the framework's own and valid for none of them.
 */
export function mayHaveIssuerRole(
  entry: Entry,
  { template }: Framework,
  now: Instant,
  namespace: string | undefined,
): boolean {
  const statuses = template.schemas.map(({ id: credentialId }) => {
    const question = { credentialId, format: undefined, task: 'issuance', asOf: undefined } as const
    return decide(entry, question, now, namespace).status
  })
  return statuses.includes('valid') || !statuses.some(isWithdrawn)
}
