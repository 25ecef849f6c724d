import { z } from 'zod'
import { DateComplaint, isNever, isPlaceholder, readDate } from '../rules/dates.js'
import { formatName } from '../rules/formats.js'
import { credentialName, issuerKey, MAX_IDENTIFIER_LENGTH } from '../rules/identifiers.js'
import { type Instant, parseDateOrInstant } from '../rules/instants.js'
import { TASKS } from '../rules/model.js'
import { STATUSES } from '../rules/timeline.js'
import { statusMeant, taskMeant } from '../rules/words.js'

function text(maximum: number): z.ZodString {
  return z
    .string()
    .trim()
    .min(1, 'must not be empty')
    .max(maximum, `must be at most ${maximum} characters`)
}

/** One line of text. Direction overrides are refused: they can make one name look like another. */
export function line(maximum: number): z.ZodString {
  return text(maximum).refine(
    (value) => !/[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069]/u.test(value),
    'must be one line, without control characters',
  )
}

export const reasonField = text(2000).refine(
  (value) => !/(?![\t\r\n])[\p{Cc}\p{Cs}]/u.test(value),
  'must not hold control characters',
)

export const didField = text(MAX_IDENTIFIER_LENGTH)
  .refine(
    (value) => issuerKey(value) !== undefined,
    'must be a DID, a bare Indy DID of 21 or 22 characters, or an https:// URL',
  )
  .describe('A DID, a bare Indy DID, or an HTTPS URL')

export const credentialField = text(MAX_IDENTIFIER_LENGTH)
  .refine((value) => credentialName(value) !== undefined, 'must not hold invisible characters')
  .refine((value) => !value.includes('*'), 'must not hold *, which is the wildcard of queries')

export const formatField = z
  .string()
  .overwrite(formatName)
  .regex(
    /^[a-z]([a-z0-9+._-]{0,62}[a-z0-9])?$/,
    'must be anoncreds, json-ld, jwt or another short name',
  )

/** For what programs wrote, such as an event or a credential. */
export const exactInstantField = z.string().transform((value, context) => {
  const instant = parseDateOrInstant(value.trim())
  if (instant !== undefined) return instant
  context.addIssue('must be a date (2027-04-03) or a time with a zone (2027-04-03T09:30:00Z)')
  return z.NEVER
})

function instantIn(value: string, context: z.RefinementCtx): Instant {
  try {
    return readDate(value.trim())
  } catch (error) {
    if (!(error instanceof DateComplaint)) throw error
    context.addIssue(error.message)
    return z.NEVER
  }
}

const AS_PEOPLE_WRITE = 'An RFC 3339 time, or a date as an import takes it. No zone means UTC'

export const instantField = z.string().transform(instantIn).describe(AS_PEOPLE_WRITE)

export const endField = z
  .string()
  .transform((value, context) =>
    isNever(value.trim()) || isPlaceholder(value.trim()) ? null : instantIn(value, context),
  )
  .describe(`${AS_PEOPLE_WRITE}; "never" means no end`)

/** One of these names, in any letter case or in the words that `meant` knows. */
export function nameField<const Name extends string>(
  names: readonly Name[],
  meant: (text: string) => string | undefined = () => undefined,
): z.ZodType<Name> {
  const nameIn = (text: string): string => meant(text) ?? text.toLowerCase()
  return z.preprocess(
    (value) => (typeof value === 'string' ? nameIn(value.trim()) : value),
    z.enum(names),
  )
}

export const taskField = nameField(TASKS, taskMeant)
export const statusField = nameField(STATUSES, statusMeant)

export const webUrlField = line(MAX_IDENTIFIER_LENGTH).refine(
  (value) => /^https?:\/\/\S+$/i.test(value) && URL.canParse(value),
  'must be an http:// or https:// address',
)

export const emailField = line(254).regex(
  /^[^\s@<>,;]+@[^\s@<>,;]+$/,
  'must be one email address, such as name@example.org',
)

export const issuerFields = {
  name: line(200),
  website: webUrlField.nullish(),
  email: emailField.nullish(),
  aliases: z.array(didField).max(20, 'must list at most 20 aliases').optional(),
}

const termFields = {
  validFrom: instantField.nullish(),
  validUntil: endField.nullish(),
  reason: reasonField.nullish(),
}

export const credentialFields = {
  credentialId: credentialField,
  format: formatField,
  schemaId: credentialField.nullish(),
  task: taskField.default('issuance'),
}

export const grantInput = z.strictObject({ ...credentialFields, ...termFields })

export const issuerInput = z.strictObject({
  did: didField,
  ...issuerFields,
  authorizations: z.array(grantInput).max(1000, 'must list at most 1000').optional(),
  reason: reasonField.nullish(),
})

export const issuerPatch = z
  .strictObject({ ...issuerFields, reason: reasonField.nullish() })
  .partial()

export const recognitionFields = {
  entityId: didField,
  action: line(200),
  resource: line(MAX_IDENTIFIER_LENGTH),
}

export const recognitionInput = z.strictObject({ ...recognitionFields, ...termFields })

export const changeInput = z.strictObject({
  reason: reasonField.nullish(),
  effectiveAt: instantField.nullish(),
})

export const voidInput = z.strictObject({ reason: reasonField })

export const renewalInput = z.strictObject({
  validUntil: endField.nullable().describe('The new end, or null for none'),
  reason: reasonField.nullish(),
})

export const pageInput = z.strictObject({
  limit: z.coerce
    .number()
    .int()
    .min(1, 'must be at least 1')
    .max(1000, 'must be at most 1000')
    .default(100),
  cursor: z
    .string()
    .regex(/^\d{1,15}$/, 'must be the nextCursor of an earlier page')
    .transform(Number)
    .optional(),
})

export type GrantInput = z.output<typeof grantInput>
export type IssuerInput = z.output<typeof issuerInput>
export type IssuerPatch = z.output<typeof issuerPatch>
export type RecognitionInput = z.output<typeof recognitionInput>
export type ChangeInput = z.output<typeof changeInput>
export type RenewalInput = z.output<typeof renewalInput>
export type PageInput = z.output<typeof pageInput>
