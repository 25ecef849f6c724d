import { hash } from 'node:crypto'
import type { FastifyRequest } from 'fastify'
import type { ComponentChildren, VNode } from 'preact'
import type { Transaction } from '../../registry/history/transaction.js'
import { type Outlook, outlookOf, type Proposal } from '../../registry/outlook.js'
import type { Registry } from '../../registry/registry.js'
import type { Authorization } from '../../rules/model.js'
import type { Status } from '../../rules/timeline.js'
import { statusOf } from '../pages/directory.js'
import { Field, type Values } from '../pages/forms.js'
import { abridged, Badge, count, Facts, Table, when } from '../pages/parts.js'
import { inWords, sentence } from '../pages/site.js'
import { ConfirmAgain, type Plan } from './confirmation.js'

/** In a verifier's answer, `not-found` means more than "not yet begun". */
function Answer({ status }: { status: Status }): VNode {
  return <Badge status={status}>{status === 'not-found' ? 'Not found' : undefined}</Badge>
}

function Grant({ grant }: { grant: Authorization }): VNode {
  return (
    <>
      <code>{abridged(grant.credentialId)}</code> ({grant.format})
    </>
  )
}

export function Warnings({ warnings }: Pick<Outlook, 'warnings'>): VNode {
  return (
    <>
      {warnings.map(({ message }) => (
        <p class="notice warning">{sentence(inWords(message))}</p>
      ))}
    </>
  )
}

/** What verifiers will hear, and the withdrawals and sister grants that bear on it. */
export function OutlookView({ outlook, now }: { outlook: Outlook; now: number }): VNode {
  const { heard, altered, withdrawals, sisters, warnings } = outlook
  return (
    <>
      <Warnings warnings={warnings} />
      <h2>What verifiers will hear</h2>
      <Table
        headings={['Asked about', 'Today', 'After this change', 'Later']}
        empty="No answer changes."
        rows={heard.map(({ question: { credentialId, format, task }, today, after, later }) => [
          <span>
            <code>{abridged(credentialId)}</code>
            <small>
              {format ?? 'No format named, as in TRQP'}
              {task === 'verification' && ', to verify'}
            </small>
          </span>,
          <Answer status={today} />,
          <Answer status={after} />,
          later ? (
            <span>
              <Answer status={later.status} />
              <small>from {when(later.at)}</small>
            </span>
          ) : (
            'No change'
          ),
        ])}
      />
      {altered > heard.length && (
        <p class="quiet">These are the first of {count(altered, 'authorization')}.</p>
      )}
      {withdrawals.length > 0 && (
        <>
          <h2>Withdrawals on record</h2>
          <ul>
            {withdrawals.map(([{ status, from }, grant]) => (
              <li>
                {grant ? <Grant grant={grant} /> : 'The issuer as a whole'}{' '}
                {from > now ? 'is to be' : 'is'} {status} from {when(from)}.
              </li>
            ))}
          </ul>
        </>
      )}
      {sisters.length > 0 && (
        <>
          <h2>Sister grants</h2>
          <ul>
            {sisters.map((grant) => (
              <li>
                <Grant grant={grant} /> <Badge status={statusOf(grant, now)} />
              </li>
            ))}
          </ul>
        </>
      )}
    </>
  )
}

export interface TrustChange extends Proposal {
  /** Who and what it is about, beside the DID. */
  facts?: [string, ComponentChildren][]
  /** In a sentence, given what verifiers will hear. */
  effect(outlook: Outlook): string
  /** A withdrawal is never held back for a second look. */
  isWithdrawal?: boolean
  /** How to withdraw a sister grant along with it. */
  alsoWithdraw?: { verb: string; work(tx: Transaction, id: string): Promise<unknown> }
}

type Shown = Pick<Outlook, 'heard' | 'withdrawals' | 'warnings'>

/** Of all that the confirmation showed, but for times that move with the clock. */
function digestOf({ heard, withdrawals, warnings }: Shown): string {
  const answers = heard.map(({ question, today, after, later }) => [
    question,
    today,
    after,
    later?.status,
  ])
  return hash(
    'sha256',
    JSON.stringify([answers, withdrawals.map(([each]) => each.seq), warnings]),
    'base64url',
  )
}

/** The fields that `checkConfirmed` reads. */
export function Acknowledgement({ outlook }: { outlook: Shown }): VNode {
  return (
    <>
      <input type="hidden" name="seen" value={digestOf(outlook)} />
      {outlook.warnings.length > 0 && (
        <Field
          name="acknowledged"
          type="checkbox"
          label="I have read the warnings, and mean to go ahead"
        />
      )}
    </>
  )
}

export function checkConfirmed(outlook: Shown, { seen, acknowledged }: Values): void {
  if (seen !== undefined && seen !== digestOf(outlook)) {
    throw new ConfirmAgain(
      'the record has changed since you saw this page, so nothing was done; read it again',
    )
  }
  if (outlook.warnings.length > 0 && acknowledged !== 'yes') {
    throw new ConfirmAgain('nothing was done; to go ahead despite the warnings, tick the box')
  }
}

/** Rehearses a change to show its outcome, and makes it only if that is still the outcome. */
export async function planOf(
  registry: Registry,
  { admin }: FastifyRequest,
  values: Values,
  change: TrustChange,
): Promise<Plan & { outlook: Outlook }> {
  const outlook = await registry.rehearse(admin.name, (tx) => outlookOf(tx, change))
  const { isWithdrawal, alsoWithdraw } = change
  const at = change.at ?? registry.clock()
  const offered = outlook.sisters.filter(
    ({ withdrawals }) =>
      !withdrawals.some((it) => !it.through && it.until === Infinity && it.from <= at),
  )
  const details = (
    <>
      <Facts facts={[['DID', <code>{change.did}</code>], ...(change.facts ?? [])]} />
      <OutlookView outlook={outlook} now={registry.clock()} />
    </>
  )
  const fields = isWithdrawal ? (
    offered.map(({ id, credentialId, format }) => (
      <Field
        name={`also-${id}`}
        type="checkbox"
        label={`Also ${alsoWithdraw?.verb} ${abridged(credentialId)} (${format})`}
      />
    ))
  ) : (
    <Acknowledgement outlook={outlook} />
  )
  const make = (): Promise<void> =>
    registry.change(admin.name, async (tx) => {
      if (!isWithdrawal) return checkConfirmed(await outlookOf(tx, change), values)
      await change.work(tx)
      for (const { id } of offered)
        if (values[`also-${id}`] === 'yes') await alsoWithdraw?.work(tx, id)
    })
  return { effect: change.effect(outlook), details, fields, make, outlook }
}
