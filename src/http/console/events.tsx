import type { ComponentChildren, VNode } from 'preact'
import type { Told } from '../../registry/audit-log.js'
import { IMPORTED, isImported, kindAndVerb } from '../../registry/history/event-data.js'
import type { EventData } from '../../registry/history/events.js'
import { issuerPath } from '../pages/directory.js'
import { abridged, formatLabel, Table, when } from '../pages/parts.js'
import { Link, sentence } from '../pages/site.js'

// Events, as sentences.

export function eventName(type: string): string {
  return sentence(type.replace('.', ' ')).slice(0, -1)
}

const DETAIL_LABELS = {
  name: 'name',
  website: 'website',
  email: 'contact address',
  aliases: 'aliases',
}

export function editOf(field: string, before: string, after: string): string {
  const label = Object.entries(DETAIL_LABELS).find(([name]) => name === field)?.[1] ?? field
  return `${label} from ${before ? `“${abridged(before)}”` : 'none'} to ${after ? `“${abridged(after)}”` : 'none'}`
}

function editsIn(data: EventData, earlier: EventData = {}): string {
  const textOf = (value: EventData[string] | undefined): string => [value].flat().join(' ')
  return Object.keys(DETAIL_LABELS)
    .filter((field) => textOf(data[field]) !== textOf(earlier[field]))
    .map((field) => editOf(field, textOf(earlier[field]), textOf(data[field])))
    .join('; ')
}

function endIn({ validUntil }: EventData): string {
  return typeof validUntil === 'string' ? `until ${when(validUntil)}` : 'with no end'
}

function Code({ text }: { text: unknown }): VNode {
  return <code>{abridged(String(text))}</code>
}

function aboutIssuer(
  { event: { type, data }, earlier }: Told,
  issuer: ComponentChildren,
): ComponentChildren {
  const [, verb] = kindAndVerb({ type })
  if (verb === 'added') return <>added {issuer}</>
  if (verb === 'updated')
    return (
      <>
        edited {issuer}: {editsIn(data, earlier)}
      </>
    )
  return (
    <>
      {verb} {issuer} {verb === 'voided' ? 'as entered in error' : 'as a whole'}
    </>
  )
}

function aboutAuthorization(
  { event: { type, data }, earlier = data }: Told,
  issuer: ComponentChildren,
): ComponentChildren {
  const [, verb] = kindAndVerb({ type })
  const what = (
    <>
      to {earlier.task === 'verification' ? 'verify' : 'issue'} <Code text={earlier.credentialId} />{' '}
      ({formatLabel(String(earlier.format))})
    </>
  )
  if (verb === 'granted')
    return (
      <>
        authorized {issuer} {what}, {endIn(data)}
        {'despite' in data && ', despite a withdrawal'}
      </>
    )
  const how =
    'through' in data
      ? `, along with its ${data.through === 'issuer' ? 'issuer' : 'schema or other spelling'}`
      : ''
  return (
    <>
      {verb} the authorization of {issuer} {what}
      {verb === 'renewed' ? `, ${endIn(data)}` : verb === 'voided' ? ', as entered in error' : how}
    </>
  )
}

function aboutRecognition({ event: { type, data }, earlier = data }: Told): ComponentChildren {
  const [, verb] = kindAndVerb({ type })
  return (
    <>
      {verb === 'granted' ? 'recognized' : `${verb} the recognition of`}{' '}
      <Code text={earlier.entityId} /> to {String(earlier.action)} <Code text={earlier.resource} />
      {'validUntil' in data && `, ${endIn(data)}`}
    </>
  )
}

function aboutOperations({ event: { type, data }, earlier = data }: Told): string {
  const [kind, verb] = kindAndVerb({ type })
  if (kind === 'application')
    return `${verb} the application of ${abridged(String(data.did))} for ${abridged(String(data.credentialId))}`
  if (kind === 'webhook') return `${verb} the webhook to ${earlier.origin ?? 'a receiver'}`
  const phrases: Record<string, string> = {
    'token.created': `made the token ${data.name}, with the role ${data.role}`,
    'token.revoked': `revoked the token ${data.name}`,
    'sessions.ended': 'signed everyone out',
    'key.rotated': `replaced the signing key${data.compromised ? ', and marked the old one as compromised' : ''}`,
    'key.compromised': `marked the signing key ${data.key} as compromised`,
    'wallet-key.changed': 'changed the wallet key',
    'connection.removed': "removed a verifier's connection",
    'invitation.rotated': 'replaced the invitation',
    'applications.opened': 'opened the form for applications',
    'applications.closed': 'closed the form for applications',
    'history.imported': `imported events ${data.firstSeq} to ${data.lastSeq} from the history of ${abridged(String(data.registry))}`,
    'settings.indy-namespace': `set the Indy namespace to ${data.namespace ?? 'none'}`,
  }
  return phrases[type] ?? `recorded “${type}”`
}

function EventSentence({ told }: { told: Told }): VNode {
  const { event, name, isListed } = told
  const { actor, issuer: did, recordedAt, effectiveAt } = event
  const label = name ?? abridged(did ?? '')
  const issuer = did && isListed ? <Link to={`/admin${issuerPath(did)}`}>{label}</Link> : label
  const [kind] = kindAndVerb(event)
  const about = {
    issuer: aboutIssuer,
    authorization: aboutAuthorization,
    recognition: aboutRecognition,
  }
  const tell = Object.entries(about).find(([each]) => each === kind)?.[1] ?? aboutOperations
  return (
    <>
      <strong>{actor}</strong> {tell(told, issuer)}
      {effectiveAt !== recordedAt && `, with effect from ${when(effectiveAt)}`}
      {isImported(event) && ', by an import'}.
    </>
  )
}

export function EventTable({ told, empty }: { told: Told[]; empty: string }): VNode {
  return (
    <div class="events">
      <Table
        headings={['When', 'What happened']}
        empty={empty}
        rows={told.map((each) => {
          const { seq, recordedAt, reason } = each.event
          return [
            <span>
              {when(recordedAt)}
              <small>Event {seq}</small>
            </span>,
            <span>
              <EventSentence told={each} />
              {reason && reason !== IMPORTED && (
                <small>
                  Reason: <q>{reason}</q>
                </small>
              )}
            </span>,
          ]
        })}
      />
    </div>
  )
}
