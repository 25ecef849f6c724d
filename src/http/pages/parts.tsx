import { LRUCache } from 'lru-cache'
import type { ComponentChildren, VNode } from 'preact'
import { toDataURL } from 'qrcode'
import { formatKey } from '../../rules/formats.js'
import { DAY, type Instant } from '../../rules/instants.js'
import type { Status } from '../../rules/timeline.js'

export const STATUS_LABELS: Record<Status, string> = {
  valid: 'Valid',
  expired: 'Expired',
  terminated: 'Terminated',
  revoked: 'Revoked',
  'not-found': 'Not yet begun',
}

export const FORMAT_LABELS: Record<string, string> = {
  anoncreds: 'AnonCreds',
  'json-ld': 'JSON-LD',
  jwt: 'JWT',
  'dc+sd-jwt': 'SD-JWT VC',
  mso_mdoc: 'mdoc',
}

export function formatLabel(format: string): string {
  return Object.entries(FORMAT_LABELS).find(([key]) => key === formatKey(format))?.[1] ?? format
}

const DATE = new Intl.DateTimeFormat('en-GB', { dateStyle: 'long', timeZone: 'UTC' })
const TIME = new Intl.DateTimeFormat('en-GB', { timeStyle: 'short', timeZone: 'UTC' })

export function day(at: Instant): string {
  return DATE.format(at)
}

/** The time is left out at midnight, which is what a bare date means. */
export function when(time: Instant | string): string {
  const at = new Date(time).getTime()
  return at % DAY === 0 ? day(at) : `${day(at)}, ${TIME.format(at)} UTC`
}

export function count(number: number, noun: string): string {
  return `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`
}

/** Keeps a long identifier from filling a list. The issuer's own page shows it whole. */
export function abridged(text: string): string {
  return text.length > 100 ? `${text.slice(0, 60)}…${text.slice(-20)}` : text
}

export function Badge({
  status,
  children,
}: {
  status: Status
  children?: ComponentChildren
}): VNode {
  return <span class={`badge ${status}`}>{children ?? STATUS_LABELS[status]}</span>
}

/** A status, and what is to follow it. */
export function Standing({
  status,
  next,
}: {
  status: Status
  next?: { status: Status; at: string } | undefined
}): VNode {
  const then =
    next && `${next.status === 'expired' ? 'until' : `${next.status} from`} ${when(next.at)}`
  return (
    <span>
      <Badge status={status} />
      <small>{then ?? (status === 'valid' && 'with no end')}</small>
    </span>
  )
}

/** A credential in a list, with its format and any task but the usual one. */
export function Credential(props: {
  credentialId: string
  format: string
  task?: string
  children?: ComponentChildren
}): VNode {
  return (
    <span>
      {props.children ?? <code>{abridged(props.credentialId)}</code>}
      <small>
        {formatLabel(props.format)}
        {props.task === 'verification' && ', to verify'}
      </small>
    </span>
  )
}

export function Facts({ facts }: { facts: [label: string, value: ComponentChildren][] }): VNode {
  return (
    <dl class="facts">
      {facts
        .filter(([, value]) => value)
        .map(([label, value]) => (
          <div>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  )
}

/** On a narrow screen each row becomes a card, with the headings beside the values. */
export function Table({
  headings,
  rows,
  empty,
}: {
  headings: string[]
  rows: ComponentChildren[][]
  empty: string
}): VNode {
  if (rows.length === 0) return <p class="empty">{empty}</p>
  return (
    <table class="list">
      <thead>
        <tr>
          {headings.map((heading) => (
            <th scope="col">{heading}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((cells) => (
          <tr>
            {cells.map((cell, at) => (
              <td data-heading={headings[at]}>{cell}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  )
}

export function Snippet({ label, text }: { label: string; text: string }): VNode {
  return (
    <div class="snippet">
      <pre>
        <code>{text}</code>
      </pre>
      <button type="button" class="plain" data-copy hidden aria-label={`Copy ${label}`}>
        Copy
      </button>
    </div>
  )
}

// Drawing one takes about 25 ms, and the invitation seldom changes.
const drawn = new LRUCache<string, Promise<string>>({
  max: 4,
  memoMethod: (url) => toDataURL(url, { errorCorrectionLevel: 'L', scale: 4 }),
})

/** Four pixels to a module, and three on a phone: between whole numbers, readers misjudge the grid. */
export async function qrCode(url: string): Promise<VNode> {
  const src = await drawn.memo(url)
  return <img class="qr" src={src} alt="QR code of the invitation" />
}
