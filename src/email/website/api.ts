import { z } from 'zod'
import { byId, tokenRoute } from '../../http/api/route.js'
import type { App } from '../../http/web-server.js'
import { webUrlField } from '../../registry/inputs.js'
import { invalidField } from '../../rules/errors.js'
import { iso } from '../../rules/instants.js'
import { ASKED_FORMATS, type AskedFormat } from '../format.js'
import type { Verification, Verifications } from './verifications.js'

const MAX_WAIT_SECONDS = 60

const time = z.date().describe('An RFC 3339 time')
const outcome = z.union([
  z.object({
    accepted: z.literal(true),
    email: z.string(),
    issuer: z.string(),
    expiresAt: time,
    allowedUses: z.array(z.string()),
  }),
  z.object({
    accepted: z.literal(false),
    reason: z.string(),
    message: z.string(),
    statusDate: time.optional(),
  }),
])

const view = z.object({
  id: z.string(),
  state: z.enum(['waiting', 'connected', 'done']),
  pageUrl: z.string().describe('Send the visitor here'),
  invitation: z.record(z.string(), z.unknown()).optional().describe('While it is `waiting`'),
  invitationUrl: z.string().optional().describe('For a QR code of your own'),
  outcome: outcome.optional().describe('Once it is `done`'),
  until: z
    .string()
    .optional()
    .describe('When it stops waiting; or, once it is done, when it is forgotten'),
})

export interface WebsiteSettings {
  verifications: Verifications
  publicUrl: string
  /** All that this process can ask for. */
  format: AskedFormat
}

export function verificationApi(
  app: App,
  { verifications, publicUrl, format }: WebsiteSettings,
): void {
  const viewOf = ({
    id,
    state,
    pageToken,
    invitation,
    outcome,
    until,
  }: Verification): z.output<typeof view> => ({
    id,
    state,
    pageUrl: `${publicUrl}/verify/${pageToken}`,
    ...(state === 'waiting' && { invitation: invitation.message, invitationUrl: invitation.url }),
    outcome,
    until: state === 'connected' ? undefined : iso(until),
  })

  app.post(
    '/verifications',
    tokenRoute('Verifications', "Start checking a visitor's address", {
      body: z.strictObject({
        format: z.enum(ASKED_FORMATS).optional().describe("By default, the process's --format"),
        returnUrl: webUrlField.optional().describe('Where the page sends the visitor afterwards'),
      }),
      response: { 201: view },
    }),
    async ({ body }, reply) => {
      const asked = body.format ?? format
      if (asked !== format && format !== 'either')
        throw invalidField('format', `must be ${format}, as --format is`)
      return reply.code(201).send(viewOf(await verifications.start(asked, body.returnUrl)))
    },
  )

  const complaint = `must be a number of seconds from 0 to ${MAX_WAIT_SECONDS}`
  const wait = z.coerce.number(complaint).min(0, complaint).max(MAX_WAIT_SECONDS, complaint)
  app.get(
    '/verifications/:id',
    tokenRoute('Verifications', 'Its state, and then its outcome', {
      params: byId,
      querystring: z.strictObject({
        wait: wait.default(0).describe('Seconds to wait for the outcome'),
      }),
      response: { 200: view },
    }),
    async ({ params, query }) => {
      const verification = verifications.find('id', params.id)
      await verifications.wait(verification, query.wait)
      return viewOf(verification)
    },
  )
}
