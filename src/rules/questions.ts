import type { Instant } from './instants.js'
import type { Task } from './model.js'
import type { Status } from './timeline.js'

export interface Question {
  issuer: string
  credentialId: string
  /** Undefined means any. */
  format: string | undefined
  task: Task
  asOf: Instant | undefined
  /** The schema of an AnonCreds definition, whose grant may answer if the definition has none. */
  schema?: ClaimedSchema | undefined
}

export interface ClaimedSchema {
  id: string
  /** The verifier read it from the definition. Otherwise it is only the holder's word. */
  isResolved: boolean
}

export interface Finding {
  issuer: string
  credentialId: string
  format: string | undefined
  status: Status
  date: Instant | undefined
  /** Why the status is `not-found`, if the issuer has something near. */
  why?: string | undefined
  /** Whether the grant of the question's `schema` gave the answer. */
  isBySchema?: boolean | undefined
}

export const MAX_FINDINGS = 10_000

/** Where the `trust-registry` role gets its answers. */
export interface TrustSource {
  /** At least one finding for each question, in order; more only for a wildcard, which `client` pays for. */
  find(questions: Question[], now: Instant, client?: string): Promise<Finding[][]>
}

export function hasWildcard(question: Pick<Question, 'issuer' | 'credentialId'>): boolean {
  return question.issuer.trim() === '*' || question.credentialId.includes('*')
}

export function notFound({ issuer, credentialId, format }: Question): Finding {
  return { issuer, credentialId, format, status: 'not-found', date: undefined }
}
