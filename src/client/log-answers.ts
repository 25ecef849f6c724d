import { decide, findingOf, type IssuerRecord } from '../rules/decision.js'
import { credentialName } from '../rules/identifiers.js'
import type { Instant } from '../rules/instants.js'
import { type Finding, notFound, type Question } from '../rules/questions.js'
import { grantMatcher, isAnyIssuer, listed } from '../rules/wildcards.js'
import type { Grant, Listing } from './issuer-replay.js'
import type { LogIndex } from './log-index.js'

const MAX_REMEMBERED = 50_000
const MAX_REMEMBERED_LENGTH = 300

/** With no credential, it has all that the issuers hold. Undefined if that is nothing. */
function recordOf(issuers: Listing[], credentialId?: string): IssuerRecord<Grant> | undefined {
  const key = credentialId === undefined ? undefined : (credentialName(credentialId)?.key ?? '')
  const authorizations = issuers.flatMap(({ grants, byCredential, bySchema }) =>
    key === undefined
      ? [...grants]
      : [...(byCredential.get(key) ?? []), ...(bySchema.get(key) ?? [])],
  )
  const party = authorizations[0]?.issuer
  return party && { did: party.did, aliases: party.aliases, authorizations: authorizations.slice() }
}

/** Picks the grants that a question is decided on, as the registry's own look-ups do. */
export class LogAnswers {
  /** For the questions lately asked of a log of this size. No answer is kept. */
  private remembered = { size: 0, records: new Map<string, IssuerRecord<Grant>>() }

  constructor(private readonly index: LogIndex) {}

  findExactly(question: Question, now: Instant): Finding {
    const record = this.recordFor(question)
    if (!record) return notFound(question)
    return findingOf(question, decide(record, question, now, this.index.namespace))
  }

  findAll(question: Question, now: Instant): Finding[] {
    const byCredential = question.credentialId.includes('*')
    return listed(question, byCredential ? this.grants(question, now) : this.issuers(question, now))
  }

  private recordFor({ issuer, credentialId, schema }: Question): IssuerRecord<Grant> | undefined {
    const { copy, namespace } = this.index
    if (this.remembered.size !== copy.size || this.remembered.records.size > MAX_REMEMBERED)
      this.remembered = { size: copy.size, records: new Map() }
    // The length keeps any one question from spelling the key of another.
    const key = schema ? `* ${issuer}` : `${issuer.length} ${issuer}${credentialId}`
    const known = this.remembered.records.get(key)
    if (known) return known
    const issuers = this.index.about(issuer)?.allKnownAs(issuer, namespace) ?? []
    const record = recordOf(issuers, schema ? undefined : credentialId)
    if (record && key.length <= MAX_REMEMBERED_LENGTH) this.remembered.records.set(key, record)
    return record
  }

  private issuers(question: Question, now: Instant): Finding[] {
    const { namespace } = this.index
    return this.index.all().flatMap((replay) => {
      const holders = replay.listings.filter((each) => recordOf([each], question.credentialId))
      return holders.flatMap((holder, at) => {
        const equals = replay.equalsOf(holder, namespace)
        const record = recordOf(equals, question.credentialId)
        // The first listing speaks for all.
        if (!record || holders.slice(0, at).some((each) => equals.includes(each))) return []
        const decision = decide(record, question, now, namespace)
        const issuer = decision.standings[0]?.authorization.issuer.did
        return issuer === undefined ? [] : findingOf({ ...question, issuer }, decision)
      })
    })
  }

  private grants(question: Question, now: Instant): Finding[] {
    const { index } = this
    const match = grantMatcher(question, now, index.namespace)
    const issuers = isAnyIssuer(question)
      ? index.all().flatMap((replay) => replay.listings)
      : [index.about(question.issuer)?.find(question.issuer, index.namespace) ?? []].flat()
    return issuers.flatMap((issuer) =>
      [...issuer.grants].flatMap((each) => match(each, issuer) ?? []),
    )
  }
}
