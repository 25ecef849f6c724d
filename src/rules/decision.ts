import { formatKey } from './formats.js'
import { credentialName, type Party, sameCredential } from './identifiers.js'
import { type Instant, iso } from './instants.js'
import type { Credential } from './model.js'
import type { ClaimedSchema, Finding, Question } from './questions.js'
import {
  presentOf,
  type Status,
  type Stretch,
  stretchAt,
  type Tracked,
  termOf,
} from './timeline.js'
import { inForce, isDefinitionOf, isSameCredential } from './withdrawals.js'

/** What the decision needs to know of an authorization. */
export interface Candidate extends Credential, Tracked {
  changedSeq: number
}

/** What is recorded of an issuer. Authorizations that cannot bear on a question may be left out. */
export interface IssuerRecord<Held extends Candidate> extends Party {
  authorizations: readonly Held[]
}

export interface Standing<Held> {
  authorization: Held
  stretch: Stretch
  /** Whether it names the credential itself, and not as its schema. */
  exact: boolean
}

export interface Decision<Held> {
  status: Status
  date: Instant | undefined
  /** The authorizations that speak for the credential, the deciding one first. */
  standings: Standing<Held>[]
  /** Why the status is `not-found`, as a clause. */
  why?: string
  isBySchema?: boolean
}

const NOT_FOUND: Decision<never> = { status: 'not-found', date: undefined, standings: [] }

export function stretchOf(tracked: Tracked, now: Instant, asOf?: Instant): Stretch | undefined {
  return stretchAt(tracked, asOf ?? presentOf(tracked, now))
}

/** Withdrawn, even if it never began, or expired. */
export function hasEnded(tracked: Tracked, now: Instant, asOf?: Instant): boolean {
  const withdrawal = inForce(tracked.withdrawals, asOf ?? presentOf(tracked, now))
  return withdrawal !== undefined || stretchOf(tracked, now, asOf)?.status === 'expired'
}

/** Ties go to an exact match, and then to the oldest grant, in whatever order a database returned them. */
function byGrant(a: Standing<Candidate>, b: Standing<Candidate>): number {
  const seqOf = ({ authorization }: Standing<Candidate>): number =>
    authorization.changes[0]?.seq ?? 0
  return Number(b.exact) - Number(a.exact) || seqOf(a) - seqOf(b)
}

/** Exact matches shut out schema matches; then a valid one leads; then the latest change. */
function ranked<Held extends Candidate>(standings: Standing<Held>[]): Standing<Held>[] {
  const exact = standings.filter((each) => each.exact)
  return (exact.length > 0 ? exact : standings).sort(
    (a, b) =>
      Number(b.stretch.status === 'valid') - Number(a.stretch.status === 'valid') ||
      b.authorization.changedSeq - a.authorization.changedSeq,
  )
}

/** Revoked in any format wins. Terminated or expired does not: that is how an issuer changes format. */
function acrossFormats<Held extends Candidate>(standings: Standing<Held>[]): Standing<Held>[] {
  const formatOf = (each: Standing<Held>): string => formatKey(each.authorization.format)
  const byFormat = [...new Set(standings.map(formatOf))].map((format) =>
    ranked(standings.filter((each) => formatOf(each) === format)),
  )
  return byFormat.find(([best]) => best?.stretch.status === 'revoked') ?? ranked(standings)
}

/** `near` name the credential, but in another format, for another task, or at a later time. */
function whyNotFound(near: Candidate[], { format, task }: Omit<Question, 'issuer'>): string {
  const forTask = near.filter((each) => each.task === task)
  const waiting = forTask.filter(
    (each) => formatKey(each.format) === formatKey(format ?? each.format),
  )
  if (waiting.length > 0) {
    return `its authorization begins only at ${iso(Math.min(...waiting.map((each) => termOf(each.changes).from)))}`
  }
  if (forTask.length > 0) {
    return `it has this credential only as ${[...new Set(forTask.map((each) => each.format))].join(', ')}`
  }
  return near[0]
    ? `it has this credential only for ${near[0].task}`
    : 'it has no authorization for this credential'
}

function decideDirectly<Held extends Candidate>(
  issuer: IssuerRecord<Held>,
  question: Omit<Question, 'issuer'>,
  now: Instant,
  namespace: string | undefined,
): Decision<Held> {
  const format = question.format === undefined ? undefined : formatKey(question.format)
  const names = (id: string | null): boolean => {
    // Most questions spell a credential as its grant does.
    if (id === null || id === question.credentialId) return id !== null
    const [asked, name] = [credentialName(question.credentialId), credentialName(id)]
    return (
      asked !== undefined && name !== undefined && sameCredential(asked, name, issuer, namespace)
    )
  }
  const speaking: Standing<Held>[] = []
  const near: Held[] = []
  for (const authorization of issuer.authorizations) {
    const exact = names(authorization.credentialId)
    if (!exact && !names(authorization.schemaId)) continue
    const applies =
      authorization.task === question.task &&
      (format === undefined || formatKey(authorization.format) === format)
    const stretch = applies && stretchOf(authorization, now, question.asOf)
    if (stretch) speaking.push({ authorization, stretch, exact })
    else near.push(authorization)
  }
  const standings = speaking.length > 1 ? acrossFormats(speaking.sort(byGrant)) : speaking
  const [best] = standings
  return best
    ? { status: best.stretch.status, date: best.stretch.date, standings }
    : { status: 'not-found', date: undefined, standings, why: whyNotFound(near, question) }
}

/** An Indy definition in the one spelling that a ledger gives it, so that no other can hide behind it. */
const PLAIN_DEFINITION = /^\w+:3:CL:\d+:([\w .-]+)$/

/** Whether a ledger could resolve two ids to one definition, though they are not equal here. */
function mayBeRespelling(presented: string, granted: string): boolean {
  const name = credentialName(granted)
  if (!name || name.indy?.kind === 'schema') return false
  const tag = PLAIN_DEFINITION.exec(credentialName(presented)?.key ?? '')?.[1]
  return tag === undefined || (!PLAIN_DEFINITION.test(name.key) && name.key.endsWith(`:${tag}`))
}

/** A definition that has no grant of its own may be answered by its schema's, never by a sister's. */
function decideBySchema<Held extends Candidate>(
  issuer: IssuerRecord<Held>,
  question: Omit<Question, 'issuer'>,
  schema: ClaimedSchema,
  now: Instant,
  namespace: string | undefined,
): Decision<Held> | undefined {
  const { credentialId, task, asOf } = question
  const definition = { credentialId, schemaId: schema.id, format: 'anoncreds', task }
  const asSchema = { ...definition, credentialId: schema.id }
  const held = issuer.authorizations.filter(
    (each) => formatKey(each.format) === 'anoncreds' && each.task === task,
  )
  if (held.some((each) => isSameCredential(each, definition))) return undefined
  // What is granted as a definition is no schema, whatever a holder says.
  const isSchema = (each: Held): boolean =>
    isSameCredential(each, asSchema) &&
    each.schemaId === null &&
    credentialName(each.credentialId)?.indy?.kind !== 'definition'
  const bySchema = { ...question, credentialId: schema.id, format: 'anoncreds' }
  const decision = decideDirectly(
    { ...issuer, authorizations: held.filter(isSchema) },
    bySchema,
    now,
    namespace,
  )
  if (decision.status === 'not-found') return undefined

  const ended = held.filter((each) => hasEnded(each, now, asOf))
  const mayBeIt = (each: Held): boolean =>
    mayBeRespelling(credentialId, each.credentialId) &&
    (each.schemaId === null || isDefinitionOf(each, asSchema))
  const isInDoubt = schema.isResolved ? ended.some(mayBeIt) : ended.length > 0
  return isInDoubt && decision.status === 'valid' ? undefined : { ...decision, isBySchema: true }
}

/** The one function that answers a question. Every view of the registry calls it. */
export function decide<Held extends Candidate>(
  issuer: IssuerRecord<Held>,
  question: Omit<Question, 'issuer'>,
  now: Instant,
  namespace: string | undefined,
): Decision<Held> {
  const decision = decideDirectly(issuer, question, now, namespace)
  const { schema, format = 'anoncreds' } = question
  if (!schema || formatKey(format) !== 'anoncreds') return decision
  // Asked as a definition, an id is not answered by the definitions of a schema of that name.
  if (decision.standings[0]?.exact) return decision
  return decideBySchema(issuer, question, schema, now, namespace) ?? NOT_FOUND
}

export function findingOf(question: Question, decision: Decision<Candidate>): Finding {
  const { status, date, why, standings, isBySchema } = decision
  const format = standings[0]?.authorization.format ?? question.format
  return {
    issuer: question.issuer,
    credentialId: question.credentialId,
    format,
    status,
    date,
    why,
    isBySchema,
  }
}

/** Recognitions under two equal spellings hold only while neither is withdrawn. */
export function decideRecognition(
  recognitions: readonly Tracked[],
  now: Instant,
  asOf: Instant | undefined,
): Stretch | undefined {
  const stretches = recognitions.flatMap((each) => stretchOf(each, now, asOf) ?? [])
  const order: Status[] = ['revoked', 'terminated', 'valid', 'expired']
  return stretches.sort((a, b) => order.indexOf(a.status) - order.indexOf(b.status))[0]
}
