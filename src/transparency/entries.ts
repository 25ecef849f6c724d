import {
  changeIn,
  credentialIn,
  detailsIn,
  isEcho,
  kindAndVerb,
  NAMESPACE_CHANGED,
  namespaceIn,
  recognitionIn,
} from '../registry/history/event-data.js'
import type { RegistryEvent } from '../registry/history/events.js'
import { type Entry, writeEntry } from '../rules/log-entries.js'

function issuerEntry(event: RegistryEvent, verb: string, recordedAt: number): Entry {
  const common = { recordedAt, issuer: event.issuer ?? '' }
  if (verb === 'added' || verb === 'updated')
    return { type: `issuer.${verb}`, aliases: detailsIn(event).aliases, ...common }
  if (verb === 'voided') return { type: 'issuer.voided', ...common }
  const change = changeIn(event)
  if ('until' in change) throw new Error(`event ${event.seq} cannot have happened`)
  return { type: `issuer.${change.type}`, effectiveAt: change.at, ...common }
}

function entryFor(event: RegistryEvent): Entry | undefined {
  const [[kind, verb], recordedAt] = [kindAndVerb(event), Date.parse(event.recordedAt)]
  if (event.type === NAMESPACE_CHANGED)
    return { type: event.type, recordedAt, namespace: namespaceIn(event) ?? null }
  if (kind === 'issuer') return issuerEntry(event, verb, recordedAt)
  if ((kind !== 'authorization' && kind !== 'recognition') || isEcho(event)) return undefined
  const id = event.subject ?? ''
  if (event.type === 'authorization.voided') return { type: event.type, recordedAt, id }
  const change = changeIn(event)
  if (!('until' in change))
    return { type: `${kind}.${change.type}`, recordedAt, id, effectiveAt: change.at }
  const term = { recordedAt, id, effectiveAt: change.at, validUntil: change.until }
  if (change.type === 'renewed') return { type: `${kind}.renewed`, ...term }
  if (kind === 'recognition')
    return { type: 'recognition.granted', ...term, ...recognitionIn(event) }
  return {
    type: 'authorization.granted',
    issuer: event.issuer ?? '',
    despite: change.despite === undefined ? undefined : true,
    ...term,
    ...credentialIn(event),
  }
}

/** The event's entry in the public log. */
export function entryOf(event: RegistryEvent): Uint8Array {
  return writeEntry(entryFor(event))
}
