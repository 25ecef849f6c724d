// biome-ignore lint/style/noRestrictedImports: only types, which leave nothing in the code
import type { z } from 'zod'

/** What went wrong, broadly. The HTTP layer turns it into a status. */
export type Fault =
  | 'invalid'
  | 'unauthenticated'
  | 'forbidden'
  | 'unknown'
  | 'conflict'
  | 'too-large'
  | 'too-many'
  | 'unavailable'

interface Particulars {
  field?: string | undefined
  cause?: unknown
  retryAfterSeconds?: number | undefined
}

/** A refusal whose message is meant for whoever sent the input. `code` is stable. */
export class RegistryError extends Error {
  override readonly name: string = 'RegistryError'
  readonly field: string | undefined
  readonly retryAfterSeconds: number | undefined

  constructor(
    readonly fault: Fault,
    readonly code: string,
    message: string,
    particulars: Particulars = {},
  ) {
    super(message, particulars.cause === undefined ? undefined : { cause: particulars.cause })
    this.field = particulars.field
    this.retryAfterSeconds = particulars.retryAfterSeconds
  }
}

export function invalidField(field: string, complaint: string): RegistryError {
  return new RegistryError('invalid', 'invalid-field', `${field} ${complaint}`, { field })
}

export function unknownIssuer(did: string): RegistryError {
  return new RegistryError('unknown', 'unknown-issuer', `no issuer is known as ${quote(did)}`)
}

export function unknownSubject(kind: string, id: string): RegistryError {
  return new RegistryError('unknown', `unknown-${kind}`, `no ${kind} has the id ${quote(id)}`)
}

/**
 * Always text, whatever was thrown: failure handlers call this, and must not fail themselves.
 * Credo, for one, puts an Error where an Error's message belongs.
 */
export function messageOf(error: unknown): string {
  try {
    if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0])
    return error instanceof Error ? messageOf(error.message) : String(error)
  } catch {
    return 'an error that cannot be shown'
  }
}

/** Quotes a stranger's text for a message: short, and with invisible characters escaped. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 120 ? `${text.slice(0, 120)}…` : text).replace(
    /[\p{Cf}\u00a0]/gu,
    (char) => `\\u${char.codePointAt(0)?.toString(16).padStart(4, '0')}`,
  )
}

function complaintOf(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'unrecognized_keys') return 'is not a known field'
  if (issue.input === undefined) return 'is required'
  if (issue.code === 'invalid_type') return `must be of type ${issue.expected}`
  if (issue.code === 'invalid_value') return `must be one of ${issue.values.join(', ')}`
  return undefined
}

/** Each field at fault, with its complaint. */
export function complaintsOf(
  schema: z.ZodType,
  input: unknown,
): [field: string, complaint: string][] {
  return (schema.safeParse(input, { error: complaintOf }).error?.issues ?? []).map((issue) => {
    const path = [...issue.path]
    if (issue.code === 'unrecognized_keys') path.push(issue.keys[0]?.slice(0, 100) ?? '')
    const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`))
    return [steps.join('').replace(/^\./, ''), issue.message]
  })
}

/** Parses with a schema, or throws an error that names the first field at fault. */
export function parseFields<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
  whole = 'body',
): z.output<Schema> {
  const parsed = schema.safeParse(input)
  if (parsed.success) return parsed.data
  // Parsing again with our wording keeps the cost of an error map off the path that succeeds.
  const [[field, complaint] = ['', 'is not valid']] = complaintsOf(schema, input)
  throw invalidField(field || whole, complaint)
}
