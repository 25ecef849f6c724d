import { type Candidate, stretchOf } from './decision.js'
import { formatKey } from './formats.js'
import { credentialName, type Party, sameCredential, wildcardOf } from './identifiers.js'
import type { Instant } from './instants.js'
import { type Finding, notFound, type Question } from './questions.js'

export function isAnyIssuer({ issuer }: Question): boolean {
  return issuer.trim() === '*'
}

/** For a question with `*` in its credential: the finding that one grant adds, if any. */
export function grantMatcher(
  question: Question,
  now: Instant,
  namespace: string | undefined,
): (held: Candidate, party: Party) => Finding | undefined {
  const pattern = question.credentialId.trim()
  const name = credentialName(pattern)
  if (!name) return () => undefined
  const [asWritten, asKey] = [wildcardOf(pattern), wildcardOf(name.key)]
  return (held, party) => {
    const { credentialId, format, task } = held
    if (task !== question.task || formatKey(question.format ?? format) !== formatKey(format))
      return undefined
    const stored = credentialName(credentialId)
    const matches =
      asWritten(credentialId) ||
      (stored !== undefined &&
        asKey(stored.key) &&
        sameCredential(stored, { ...name, key: stored.key }, party, namespace))
    const stretch = matches && stretchOf(held, now, question.asOf)
    if (!stretch) return undefined
    const issuer = isAnyIssuer(question) ? party.did : question.issuer
    return { issuer, credentialId, format, status: stretch.status, date: stretch.date }
  }
}

function compare(a: string | undefined = '', b: string | undefined = ''): number {
  return a < b ? -1 : Number(a > b)
}

/** All that a wildcard found, as it is answered. */
export function listed(question: Question, findings: Finding[]): Finding[] {
  if (findings.length === 0) return [notFound(question)]
  return findings.sort(
    (a, b) =>
      compare(a.credentialId, b.credentialId) ||
      compare(a.issuer, b.issuer) ||
      compare(a.format, b.format),
  )
}
