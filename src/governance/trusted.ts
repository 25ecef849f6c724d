import type { Entry } from '../registry/directory.js'
import { credentialIndexKey } from '../registry/rows.js'
import { standingsFor } from '../rules/decision.js'
import { credentialName } from '../rules/identifiers.js'
import type { Instant } from '../rules/instants.js'
import type { Authorization } from '../rules/model.js'
import { type Stretch, stretchNow } from '../rules/timeline.js'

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
    const stretch = stretchNow(authorization, now)
    if (stretch?.status !== 'valid') return []
    const { schemaId, task, format } = authorization
    const schema = schemaId === null ? undefined : credentialName(schemaId)
    if (!schemaId || !schema) return { authorization, stretch, schemaId: undefined }
    const rivals = (byKey.get(credentialIndexKey(schemaId)) ?? []).filter(
      (each) => each.task === task && each.format === format,
    )
    const [best] = standingsFor(schema, entry, [authorization, ...rivals], { now }, namespace)
    return {
      authorization,
      stretch,
      schemaId: best?.stretch.status === 'valid' ? schemaId : undefined,
    }
  })
}
