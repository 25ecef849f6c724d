import { z } from 'zod'
import { parseFields } from '../../rules/errors.js'
import type { Authorization, Issuer, Recognition, Subject } from '../../rules/model.js'
import type { Change } from '../../rules/timeline.js'
import { credentialFields, instantField, issuerFields, recognitionFields } from '../inputs.js'
import type { RegistryEvent } from './events.js'

// What each event does to an issuer, an authorization or a recognition. Events also come from
// files, so their data is parsed here and not trusted.

const issuerData = z.object(issuerFields)
const termData = z.object({ validUntil: instantField.nullable() })
const authorizationData = z.object(credentialFields)
const recognitionData = z.object(recognitionFields)
const verb = z.enum(['granted', 'renewed', 'revoked', 'terminated', 'reinstated'])

export function issuerAfter(event: RegistryEvent, before: Pick<Issuer, 'seq' | 'did'>): Issuer {
  const { name, website = null, email = null, aliases = [] } = parseFields(issuerData, event.data)
  return { seq: before.seq, did: before.did, name, website, email, aliases }
}

function changeOf(event: Pick<RegistryEvent, 'type' | 'effectiveAt' | 'data'>): Change {
  const type = parseFields(verb, event.type.slice(event.type.indexOf('.') + 1), 'type')
  const at = Date.parse(event.effectiveAt)
  if (type !== 'granted' && type !== 'renewed') return { type, at }
  return { type, at, until: parseFields(termData, event.data).validUntil }
}

function grantOf(
  event: RegistryEvent,
): Pick<Subject, 'seq' | 'id' | 'changes' | 'changedAt' | 'changedSeq'> {
  return {
    seq: event.seq,
    id: event.subject ?? '',
    changes: [changeOf(event)],
    changedAt: Date.parse(event.recordedAt),
    changedSeq: event.seq,
  }
}

export function grantedAuthorization(event: RegistryEvent, issuer: Issuer): Authorization {
  const { schemaId = null, ...credential } = parseFields(authorizationData, event.data)
  const holder = { issuerSeq: issuer.seq, issuerDid: issuer.did }
  return { kind: 'authorization', ...grantOf(event), ...holder, ...credential, schemaId }
}

export function grantedRecognition(event: RegistryEvent): Recognition {
  return { kind: 'recognition', ...grantOf(event), ...parseFields(recognitionData, event.data) }
}

export function subjectAfter<Kind extends Subject>(event: RegistryEvent, before: Kind): Kind {
  return {
    ...before,
    changes: [...before.changes, changeOf(event)],
    changedAt: Math.max(before.changedAt, Date.parse(event.recordedAt)),
    changedSeq: event.seq,
  }
}
