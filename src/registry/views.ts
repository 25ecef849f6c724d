import { z } from 'zod'
import { type Instant, iso, isoOrNull } from '../rules/instants.js'
import { type Authorization, type Recognition, type Subject, TASKS } from '../rules/model.js'
import { nextStretch, presentOf, STATUSES, stretchNow, termOf } from '../rules/timeline.js'
import { inForce, isOpen, type Withdrawal, withdrawalsOf } from '../rules/withdrawals.js'
import type { Entry } from './directory.js'

// Issuers and grants as the admin API and webhooks show them.

export const warningsView = z
  .array(z.object({ code: z.string(), message: z.string() }))
  .optional()
  .describe('In the reply to a change, if there are any')

const withdrawalView = z.object({
  status: z.enum(['revoked', 'terminated']),
  from: z.string(),
  through: z
    .enum(['issuer', 'schema', 'twin'])
    .optional()
    .describe('What was withdrawn, if not this'),
})
const withdrawalsView = z
  .array(withdrawalView)
  .optional()
  .describe('In force or still to come, if any')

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
  withdrawals: withdrawalsView,
  warnings: warningsView,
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
  status: withdrawalView.shape.status.optional().describe('Only while it is withdrawn as a whole'),
  statusDate: z.string().optional(),
  withdrawals: withdrawalsView,
  authorizations: z.array(authorizationView),
  warnings: warningsView,
})

export type AuthorizationView = z.output<typeof authorizationView>
export type RecognitionView = z.output<typeof recognitionView>
export type IssuerView = z.output<typeof issuerView>

function viewWithdrawals(all: Withdrawal[], present: Instant): Pick<IssuerView, 'withdrawals'> {
  const withdrawals = all
    .filter((each) => isOpen(each, present))
    .map(({ status, from, through }) => ({ status, from: iso(from), ...(through && { through }) }))
  return withdrawals.length > 0 ? { withdrawals } : {}
}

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
    ...viewWithdrawals(subject.withdrawals, presentOf(subject, now)),
  }
}

export function viewAuthorization(authorization: Authorization, now: Instant): AuthorizationView {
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

/** A grant that was entered in error, as it last stood but for its status. */
export function viewVoided(subject: Subject, now: Instant): AuthorizationView | RecognitionView {
  const { statusDate, next, withdrawals, ...view } = viewSubject(subject, now)
  return { ...view, status: 'not-found' }
}

export function viewIssuer(entry: Entry, now: Instant): IssuerView {
  const { did, name, website, email, aliases } = entry
  const [withdrawals, present] = [withdrawalsOf(entry.changes), presentOf(entry, now)]
  const current = inForce(withdrawals, present)
  return {
    ...{ did, name, website, email, aliases },
    ...(current && { status: current.status, statusDate: iso(current.from) }),
    ...viewWithdrawals(withdrawals, present),
    authorizations: entry.authorizations.map((each) => viewAuthorization(each, now)),
  }
}
