import { mayBeSchema, touched, withCover } from '../../rules/cover.js'
import { invalidField, quote } from '../../rules/errors.js'
import { issuerKey } from '../../rules/identifiers.js'
import type { Authorization, Issuer, Subject } from '../../rules/model.js'
import { termsOf, timelineOf } from '../../rules/timeline.js'
import { isWithdrawn, withdrawalsOf } from '../../rules/withdrawals.js'
import {
  changeIn,
  credentialIn,
  detailsIn,
  isEcho,
  kindAndVerb,
  NAMESPACE_CHANGED,
  namespaceIn,
  recognitionIn,
} from './event-data.js'
import type { RegistryEvent } from './events.js'
import type { Transaction } from './transaction.js'

// What each event does to issuers and grants. Whether it may is for `guard.ts` to say.

/** The authorization, with the withdrawals that cover it as things now stand. */
async function covered(
  tx: Transaction,
  grant: Authorization,
  issuer: Issuer,
): Promise<Authorization> {
  const others = (await tx.holdings(issuer, [grant.credentialId, grant.schemaId])).filter(
    (each) => each.id !== grant.id,
  )
  return withCover(grant, issuer, others)
}

/** Works out again what covers each of these, and returns those for which that changed. */
async function rework(
  tx: Transaction,
  grants: Authorization[],
  event: RegistryEvent,
): Promise<Authorization[]> {
  const altered: Authorization[] = []
  for (const grant of grants) {
    const after = await covered(tx, grant, await tx.issuerOf(grant))
    if (after === grant) continue
    tx.grants.put(grant.id, touched(after, event.seq, Date.parse(event.recordedAt)))
    altered.push(after)
  }
  return altered
}

/** The authorizations that a withdrawal of this one could cover. */
async function dependentsOf(tx: Transaction, grant: Authorization): Promise<Authorization[]> {
  const { id, credentialId } = grant
  const issuer = await tx.issuerOf(grant)
  const definitions = mayBeSchema(grant)
    ? await tx.holdings(issuer, [credentialId], 'schema_key')
    : []
  return [...(await tx.holdings(issuer, [credentialId])), ...definitions].filter(
    (each) => each.id !== id,
  )
}

async function applyToIssuer(
  tx: Transaction,
  event: RegistryEvent,
  verb: string,
): Promise<Authorization[]> {
  const [did, recordedAt] = [event.issuer ?? '', Date.parse(event.recordedAt)]
  if (issuerKey(did) === undefined) throw invalidField('issuer', 'must be a DID')
  if (verb === 'added') {
    const { seq } = event
    await tx.issuers.put(seq, {
      seq,
      did,
      ...detailsIn(event),
      changes: [],
      changedAt: recordedAt,
      voided: [],
    })
    return []
  }
  const issuer = await tx.issuer(did)
  if (verb === 'updated') {
    const changedAt = Math.max(issuer.changedAt, recordedAt)
    await tx.issuers.put(issuer.seq, { ...issuer, ...detailsIn(event), changedAt })
    return []
  }
  const equals = await tx.issuers.equalsOf(issuer)
  if (verb === 'voided') {
    for (const { id } of await tx.grants.allOf(issuer.seq)) tx.grants.put(id, undefined)
    await tx.issuers.put(issuer.seq, undefined)
  } else if (isWithdrawn(verb) || verb === 'reinstated') {
    const change = changeIn(event)
    for (const each of equals) {
      const changedAt = Math.max(each.changedAt, recordedAt)
      await tx.issuers.put(each.seq, { ...each, changes: [...each.changes, change], changedAt })
    }
  } else {
    throw invalidField('type', `${quote(event.type)} is not known to this release`)
  }
  const altered: Authorization[][] = []
  for (const { seq } of equals) altered.push(await rework(tx, await tx.grants.allOf(seq), event))
  return altered.flat()
}

async function applyGrant(
  tx: Transaction,
  event: RegistryEvent,
  kind: Subject['kind'],
): Promise<void> {
  const id = event.subject ?? ''
  if (!id || (await tx.grants.subject(id))) throw invalidField('subject', 'must be a new id')
  const { seq } = event
  const changedAt = Date.parse(event.recordedAt)
  const common = {
    seq,
    id,
    changes: [changeIn(event)],
    withdrawals: [],
    changedAt,
    changedSeq: seq,
  }
  if (kind === 'recognition') return tx.grants.put(id, { kind, ...common, ...recognitionIn(event) })
  const issuer = await tx.issuer(event.issuer ?? '')
  const holder = { issuerSeq: issuer.seq, issuerDid: issuer.did }
  tx.grants.put(
    id,
    await covered(tx, { kind, ...common, ...holder, ...credentialIn(event) }, issuer),
  )
}

async function applyVoid(
  tx: Transaction,
  event: RegistryEvent,
  grant: Authorization,
): Promise<Authorization[]> {
  const { id, credentialId, schemaId, format, task } = grant
  const issuer = await tx.issuerOf(grant)
  const starts = [
    ...new Set([...termsOf(grant.changes), ...timelineOf(grant)].map((each) => each.from)),
  ]
  const ends = grant.changes.flatMap((each) => ('until' in each ? [each.until] : []))
  const voided = [...issuer.voided, { credentialId, schemaId, format, task, starts, ends }]
  await tx.issuers.put(issuer.seq, { ...issuer, voided })
  tx.grants.put(id, undefined)
  return rework(tx, await dependentsOf(tx, grant), event)
}

async function applyToGrant(
  tx: Transaction,
  event: RegistryEvent,
  before: Subject,
): Promise<Authorization[]> {
  if (event.type === 'authorization.voided' && before.kind === 'authorization') {
    return applyVoid(tx, event, before)
  }
  const change = changeIn(event)
  const after = touched(
    { ...before, changes: [...before.changes, change] },
    event.seq,
    Date.parse(event.recordedAt),
  )
  if (after.kind === 'recognition') {
    tx.grants.put(after.id, { ...after, withdrawals: withdrawalsOf(after.changes) })
    return []
  }
  tx.grants.put(after.id, await covered(tx, after, await tx.issuerOf(after)))
  return change.type === 'renewed' ? [] : rework(tx, await dependentsOf(tx, after), event)
}

/** Returns the authorizations, beside its own subject, whose withdrawals the event has altered. */
export async function project(tx: Transaction, event: RegistryEvent): Promise<Authorization[]> {
  const [kind, verb] = kindAndVerb(event)
  if (event.type === NAMESPACE_CHANGED) tx.namespace = namespaceIn(event)
  if (kind === 'issuer') return applyToIssuer(tx, event, verb)
  if ((kind !== 'authorization' && kind !== 'recognition') || isEcho(event)) return []
  if (verb !== 'granted')
    return applyToGrant(tx, event, await tx.subject(kind, event.subject ?? ''))
  await applyGrant(tx, event, kind)
  return []
}
