import { z } from 'zod'
import { parseFields } from '../../rules/errors.js'
import { INDY_NAMESPACE } from '../../rules/identifiers.js'
import type { Credential, Issuer, Recognition } from '../../rules/model.js'
import type { Change } from '../../rules/withdrawals.js'
import { credentialFields, exactInstantField, issuerFields, recognitionFields } from '../inputs.js'
import type { RegistryEvent } from './events.js'

// What each event says. Events also come from files, so their data is parsed here and not trusted.

/** The reason of the events that an import makes, unless its admin gave one. */
export const IMPORTED = 'imported'
export const NAMESPACE_CHANGED = 'settings.indy-namespace'

const issuerData = z.object(issuerFields)
const termData = z.object({ validUntil: exactInstantField.nullable() })
const authorizationData = z.object(credentialFields)
const recognitionData = z.object(recognitionFields)
const namespaceData = z.object({ namespace: z.string().regex(INDY_NAMESPACE).nullable() })
const verb = z.enum(['granted', 'renewed', 'revoked', 'terminated', 'reinstated'])

export function kindAndVerb({ type }: Pick<RegistryEvent, 'type'>): [kind: string, verb: string] {
  const dot = type.indexOf('.')
  return [type.slice(0, dot), type.slice(dot + 1)]
}

export function isImported({ reason, data }: Pick<RegistryEvent, 'reason' | 'data'>): boolean {
  return reason === IMPORTED || data.via === 'import'
}

/** An event that only shows, for one authorization, what another did to its issuer or schema. */
export function isEcho(event: RegistryEvent): boolean {
  return (
    /^authorization\.(revoked|terminated|reinstated)$/.test(event.type) && 'through' in event.data
  )
}

export function detailsIn(
  event: RegistryEvent,
): Pick<Issuer, 'name' | 'website' | 'email' | 'aliases'> {
  const { name, website = null, email = null, aliases = [] } = parseFields(issuerData, event.data)
  return { name, website, email, aliases }
}

export function credentialIn(event: RegistryEvent): Credential {
  const { credentialId, schemaId = null, format, task } = parseFields(authorizationData, event.data)
  return { credentialId, schemaId, format, task }
}

export function recognitionIn(
  event: RegistryEvent,
): Pick<Recognition, 'entityId' | 'action' | 'resource'> {
  return parseFields(recognitionData, event.data)
}

export function namespaceIn(event: RegistryEvent): string | undefined {
  return parseFields(namespaceData, event.data).namespace ?? undefined
}

export function changeIn(event: RegistryEvent): Change {
  const type = parseFields(verb, kindAndVerb(event)[1], 'type')
  const [seq, at] = [event.seq, Date.parse(event.effectiveAt)]
  if (type !== 'granted' && type !== 'renewed') return { type, seq, at }
  const change: Change = { type, seq, at, until: parseFields(termData, event.data).validUntil }
  if (isImported(event)) change.imported = true
  if (type === 'granted' && 'despite' in event.data) change.despite = Date.parse(event.recordedAt)
  return change
}
