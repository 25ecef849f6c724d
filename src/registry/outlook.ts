import { decide } from '../rules/decision.js'
import { formatKey } from '../rules/formats.js'
import { credentialName } from '../rules/identifiers.js'
import type { Instant } from '../rules/instants.js'
import type { Authorization, Issuer, Warning } from '../rules/model.js'
import { describeWithdrawal } from '../rules/obstacles.js'
import type { Question } from '../rules/questions.js'
import { presentOf, type Status, timelineOf } from '../rules/timeline.js'
import {
  inForce,
  isDefinitionOf,
  isOpen,
  isSameCredential,
  mayBeDefinitionOf,
  type Withdrawal,
  withdrawalsOf,
} from '../rules/withdrawals.js'
import type { Transaction } from './history/transaction.js'
import type { Work } from './registry.js'

/** How many authorizations an outlook speaks of. */
export const MAX_SHOWN = 20

type Asked = Omit<Question, 'issuer' | 'asOf'>

/** What a verifier that asks one thing will hear. */
export interface Heard {
  question: Asked
  today: Status
  after: Status
  later: { status: Status; at: Instant } | undefined
}

/** What a change does to the answers about one issuer. */
export interface Outlook {
  /** The first is about the change's own authorization, in its format, if it has one. */
  heard: Heard[]
  /** How many authorizations the change alters. */
  altered: number
  /** Those in force or to come before the change, with the grant that each is of, if not the issuer. */
  withdrawals: [Withdrawal, Authorization | undefined][]
  /** The issuer's own withdrawal that is in force after the change. */
  remaining: Withdrawal | undefined
  /** The grants that verifiers could take for the change's own, as they stand after it. */
  sisters: Authorization[]
  warnings: Warning[]
}

export interface Proposal {
  did: string
  /** When it takes effect, if not at once. */
  at?: Instant | null | undefined
  /** The id of the authorization that it is about. A new one is found without. */
  subject?: string
  /** It brings a new identifier, to which every authorization is new. */
  isAlias?: boolean
  work: Work<unknown>
}

interface Entry {
  issuer: Issuer | undefined
  grants: Authorization[]
}

async function entryOf(tx: Transaction, did: string): Promise<Entry> {
  const issuers = await tx.issuers.allKnownAs(did)
  const grants: Authorization[][] = []
  for (const { seq } of issuers) grants.push(await tx.grants.allOf(seq))
  return { issuer: issuers[0], grants: grants.flat() }
}

function areSisters(a: Authorization, b: Authorization): boolean {
  const shareSchema = a.schemaId !== null && isDefinitionOf(b, { ...a, credentialId: a.schemaId })
  return (
    a.id !== b.id &&
    (isSameCredential(a, b) ||
      shareSchema ||
      isDefinitionOf(a, b) ||
      isDefinitionOf(b, a) ||
      mayBeDefinitionOf(b, a))
  )
}

/** Each grant in its format; in no format, where another could answer; and as its schema. */
function questionsAbout(shown: Authorization[], all: Authorization[]): Asked[] {
  const questions = shown.flatMap((grant): Asked[] => {
    const { credentialId, schemaId, format, task } = grant
    const hasRival = all.some(
      (each) => isSameCredential(each, grant) && formatKey(each.format) !== formatKey(format),
    )
    return [
      { credentialId, format, task },
      ...(hasRival ? [{ credentialId, format: undefined, task }] : []),
      ...(schemaId === null ? [] : [{ credentialId: schemaId, format, task }]),
    ]
  })
  const keyOf = ({ credentialId, format, task }: Asked): string =>
    [credentialName(credentialId)?.key, formatKey(format ?? ''), task].join('\n')
  return questions.filter(
    (each, at) => questions.findIndex((it) => keyOf(it) === keyOf(each)) === at,
  )
}

function hear(tx: Transaction, before: Entry, after: Entry, question: Asked, at: Instant): Heard {
  const statusIn = ({ issuer, grants }: Entry, asOf: Instant | undefined): Status =>
    issuer
      ? decide({ ...issuer, authorizations: grants }, { ...question, asOf }, tx.now, tx.namespace)
          .status
      : 'not-found'
  const status = statusIn(after, at > tx.now ? at : undefined)
  const asked = { ...question, format: 'anoncreds', schemaId: null }
  const bearing = {
    ...after,
    grants: after.grants.filter(
      (each) => isSameCredential(each, asked) || isDefinitionOf(each, asked),
    ),
  }
  const turn = bearing.grants
    .flatMap((grant) =>
      timelineOf(grant).map(({ from }) => (from > presentOf(grant, at) ? from : Infinity)),
    )
    .sort((a, b) => a - b)
    .find((from) => from < Infinity && statusIn(bearing, from) !== status)
  const later = turn === undefined ? undefined : { status: statusIn(bearing, turn), at: turn }
  return { question, today: statusIn(before, undefined), after: status, later }
}

/** A withdrawal that is still to come shows in no answer today, so its loss is easily missed. */
function callingOff(before: Entry, after: Entry, now: Instant): Warning[] {
  const listsOf = ({ issuer, grants }: Entry): Map<string, Withdrawal[]> =>
    new Map([
      ['', withdrawalsOf(issuer?.changes ?? [])],
      ...grants.map(({ id, withdrawals }) => [id, withdrawals] as const),
    ])
  const remaining = listsOf(after)
  const lost = [...listsOf(before)].flatMap(([id, withdrawals]) =>
    withdrawals.filter(
      ({ seq, from, until }) =>
        from > now && remaining.get(id)?.some((it) => it.seq === seq && it.until < until),
    ),
  )
  return [...new Set(lost.map(describeWithdrawal))].map((text) => ({
    code: 'calls-off',
    message: `it is scheduled to be ${text}, and this calls that off`,
  }))
}

/** Does the work, and asks the decision before and after. */
export async function outlookOf(tx: Transaction, proposal: Proposal): Promise<Outlook> {
  const before = await entryOf(tx, proposal.did)
  await proposal.work(tx)
  const after = await entryOf(tx, proposal.did)

  const [unchanged, remaining] = [new Set(before.grants), new Set(after.grants.map(({ id }) => id))]
  const altered = [
    ...after.grants.filter((each) => proposal.isAlias || !unchanged.has(each)),
    ...before.grants.filter((each) => !remaining.has(each.id)),
  ]
  const own = altered.find((each) => each.id === proposal.subject || each.seq > tx.guard.start)
  const sisters = own
    ? after.grants.filter((each) => areSisters(own, each)).slice(0, MAX_SHOWN)
    : []
  const shown = [...(own ? [own] : []), ...sisters, ...altered].slice(0, MAX_SHOWN + 1)
  const at = Math.max(proposal.at ?? tx.now, tx.now)
  const today = proposal.isAlias ? { issuer: undefined, grants: [] } : before
  const heard = questionsAbout(shown, after.grants).map((question) =>
    hear(tx, today, after, question, at),
  )

  const withdrawals: Outlook['withdrawals'] = withdrawalsOf(before.issuer?.changes ?? []).map(
    (each) => [each, undefined],
  )
  for (const grant of before.grants) {
    for (const each of grant.withdrawals) if (!each.through) withdrawals.push([each, grant])
  }
  return {
    heard,
    altered: altered.length,
    withdrawals: withdrawals.filter(([each]) => isOpen(each, tx.now)).slice(0, MAX_SHOWN),
    remaining: inForce(withdrawalsOf(after.issuer?.changes ?? []), at),
    sisters,
    warnings: [...tx.guard.warnings, ...callingOff(before, after, tx.now)],
  }
}
