import { z } from 'zod'
import { type Instant, iso, isoOrNull } from '../rules/instants.js'
import { type Authorization, type Recognition, type Subject, TASKS } from '../rules/model.js'
import { nextStretch, STATUSES, stretchNow, termOf } from '../rules/timeline.js'
import type { Entry } from './directory.js'

// Issuers and grants as the admin API and webhooks show them.

const standingView = z.object({
  id: z.string(),
  validFrom: z.string(),
  validUntil: z.string().nullable(),
  status: z.enum(STATUSES),
  statusDate: z.string().optional(),
  next: z
    .object({ status: z.enum(STATUSES), at: z.string() })
    .optional()
    .describe('The next change of status that is scheduled'),
})

export const authorizationView = standingView.extend({
  issuer: z.string(),
  credentialId: z.string(),
  schemaId: z.string().nullable(),
  format: z.string(),
  task: z.enum(TASKS),
})

export const recognitionView = standingView.extend({
  entityId: z.string(),
  action: z.string(),
  resource: z.string(),
})

export const issuerView = z.object({
  did: z.string(),
  name: z.string(),
  website: z.string().nullable(),
  email: z.string().nullable(),
  aliases: z.array(z.string()),
  authorizations: z.array(authorizationView),
})

export type AuthorizationView = z.output<typeof authorizationView>
export type RecognitionView = z.output<typeof recognitionView>
export type IssuerView = z.output<typeof issuerView>

function viewStanding(subject: Subject, now: Instant): z.output<typeof standingView> {
  const term = termOf(subject.changes)
  const stretch = stretchNow(subject, now)
  const next = nextStretch(subject, now)
  return {
    id: subject.id,
    validFrom: iso(term.from),
    validUntil: isoOrNull(term.until),
    status: stretch?.status ?? 'not-found',
    ...(stretch && { statusDate: iso(stretch.date) }),
    ...(next && { next: { status: next.status, at: iso(next.from) } }),
  }
}

function viewAuthorization(authorization: Authorization, now: Instant): AuthorizationView {
  const { issuerDid: issuer, credentialId, schemaId, format, task } = authorization
  return { ...viewStanding(authorization, now), issuer, credentialId, schemaId, format, task }
}

export function viewRecognition(recognition: Recognition, now: Instant): RecognitionView {
  const { entityId, action, resource } = recognition
  return { ...viewStanding(recognition, now), entityId, action, resource }
}

export function viewSubject(subject: Subject, now: Instant): AuthorizationView | RecognitionView {
  return subject.kind === 'authorization'
    ? viewAuthorization(subject, now)
    : viewRecognition(subject, now)
}

export function viewIssuer({ seq, authorizations, ...issuer }: Entry, now: Instant): IssuerView {
  return { ...issuer, authorizations: authorizations.map((each) => viewAuthorization(each, now)) }
}
