import { type Decision, decide, findingOf } from '../rules/decision.js'
import { credentialName } from '../rules/identifiers.js'
import type { Instant } from '../rules/instants.js'
import { type Finding, notFound, type Question } from '../rules/questions.js'
import { grantMatcher, isAnyIssuer, listed } from '../rules/wildcards.js'
import type { Grant, Listing } from './issuer-replay.js'
import type { LogIndex } from './log-index.js'

// Picking the grants that a question is decided on, as the registry's own look-ups do.

function grantsFor(issuers: Listing[], question: Question): Grant[] {
  if (question.schema) return issuers.flatMap(({ grants }) => [...grants])
  const key = credentialName(question.credentialId)?.key ?? ''
  const grants: Grant[] = []
  for (const { byCredential, bySchema } of issuers) {
    for (const grant of byCredential.get(key) ?? []) grants.push(grant)
    for (const grant of bySchema.get(key) ?? []) grants.push(grant)
  }
  return grants
}

function decideOn(
  authorizations: Grant[],
  question: Question,
  now: Instant,
  namespace: string | undefined,
): Decision<Grant> | undefined {
  const party = authorizations[0]?.issuer
  const record = party && { did: party.did, aliases: party.aliases, authorizations }
  return record && decide(record, question, now, namespace)
}

export function findExactly(index: LogIndex, question: Question, now: Instant): Finding {
  const { namespace } = index
  const issuers = index.about(question.issuer)?.allKnownAs(question.issuer, namespace) ?? []
  const decision = decideOn(grantsFor(issuers, question), question, now, namespace)
  return decision ? findingOf(question, decision) : notFound(question)
}

function byIssuer(index: LogIndex, question: Question, now: Instant): Finding[] {
  const { namespace } = index
  const plain = { ...question, schema: undefined }
  return index.all().flatMap((replay) => {
    const holders = replay.listings.filter((each) => grantsFor([each], plain).length > 0)
    return holders.flatMap((issuer, at) => {
      const equals = replay.equalsOf(issuer, namespace)
      // The first listing speaks for all.
      if (holders.slice(0, at).some((each) => equals.includes(each))) return []
      const decision = decideOn(grantsFor(equals, plain), question, now, namespace)
      const did = decision?.standings[0]?.authorization.issuer.did
      return decision && did !== undefined ? findingOf({ ...question, issuer: did }, decision) : []
    })
  })
}

function byCredential(index: LogIndex, question: Question, now: Instant): Finding[] {
  const match = grantMatcher(question, now, index.namespace)
  const issuers = isAnyIssuer(question)
    ? index.all().flatMap((replay) => replay.listings)
    : [index.about(question.issuer)?.find(question.issuer, index.namespace) ?? []].flat()
  return issuers.flatMap((issuer) =>
    [...issuer.grants].flatMap((each) => match(each, issuer) ?? []),
  )
}

export function findAll(index: LogIndex, question: Question, now: Instant): Finding[] {
  const find = question.credentialId.includes('*') ? byCredential : byIssuer
  return listed(question, find(index, question, now))
}
