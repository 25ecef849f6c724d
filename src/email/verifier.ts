import type { AgentContext } from '@credo-ts/core'
import { isRange } from '../network/address-rule.js'
import { OutboundClient } from '../network/outbound-client.js'
import { invalidField } from '../rules/errors.js'
import { choiceAt } from '../rules/members.js'
import type { TrustAnswer } from '../trust-input/answer.js'
import { TrustInputApi } from '../trust-input/credo/api.js'
import { checked, type TrustQuestion } from '../trust-input/question.js'
import type { AnonCredsMeans } from './anoncreds/verifier.js'
import { ASKED_FORMATS, type AskedFormat } from './format.js'
import { verifyJsonLd } from './json-ld-verifier.js'
import type { Asking, Outcome } from './outcomes.js'

/** After a refusal in one format, how much longer a wallet has to present in the other. */
const GRACE_MS = 3000

export interface EmailCheck {
  /** The connection to the holder's wallet. */
  connectionId: string
  /** This agent's connection id to the registry, or a client from `connect` or `mirror`. */
  registry: string | { query(question: TrustQuestion): Promise<TrustAnswer> }
  /** How long the holder may take. Two minutes by default. */
  timeoutMs?: number | undefined
  /** `json-ld` by default. With `either`, the wallet gets a request in each format. */
  format?: AskedFormat | undefined
  /** Private IP ranges in which an AnonCreds issuer may be, such as `127.0.0.0/8`. */
  outboundAllow?: string[] | undefined
}

/** Without `means` it asks in JSON-LD alone. Aborting `signal` ends the wait for the wallet. */
export async function verifyWith(
  context: AgentContext,
  check: EmailCheck,
  means: AnonCredsMeans | undefined,
  signal?: AbortSignal,
): Promise<Outcome> {
  const { connectionId, registry, format, timeoutMs = 120_000 } = check
  let endWait = (): void => {}
  const timeUp = new Promise<void>((resolve) => {
    endWait = resolve
  })
  const timers = [setTimeout(endWait, timeoutMs)]
  signal?.addEventListener('abort', endWait)
  const ask: Asking['ask'] = (question) =>
    typeof registry === 'string'
      ? context.resolve(TrustInputApi).query(registry, question)
      : registry.query(question)
  const asking = { connectionId, ask, timeUp }

  const anonCreds = means && (await import('./anoncreds/verifier.js'))
  const attempts = [
    ...(format === 'anoncreds' ? [] : [verifyJsonLd(context, asking)]),
    ...(means && anonCreds ? [anonCreds.verifyAnonCreds(context, asking, means)] : []),
  ]
  const isPresented = (outcome: Outcome): boolean =>
    outcome.accepted || outcome.reason !== 'no-presentation'
  const watched = attempts.map(async (attempt) => {
    const outcome = await attempt
    if (isPresented(outcome)) timers.push(setTimeout(endWait, outcome.accepted ? 0 : GRACE_MS))
    return outcome
  })
  try {
    const outcomes = await Promise.all(watched)
    const [best] = [
      ...outcomes.filter((each) => each.accepted),
      ...outcomes.filter(isPresented),
      ...outcomes,
    ]
    if (!best) throw new Error('no format was asked for')
    return best
  } finally {
    endWait()
    await Promise.allSettled(watched)
    for (const timer of timers) clearTimeout(timer)
    signal?.removeEventListener('abort', endWait)
  }
}

/** Asks a wallet for its verified-email credential, checks it, and asks the registry about its issuer. */
export async function verifyEmail(
  { context }: { context: AgentContext },
  check: EmailCheck,
): Promise<Outcome> {
  const { format = 'json-ld', outboundAllow: allowed = [] } = check
  checked(() => {
    choiceAt('format', format, ASKED_FORMATS)
    if (!allowed.every(isRange))
      throw invalidField('outboundAllow', 'must list ranges, such as 10.0.0.0/8')
  })
  if (format === 'json-ld') return verifyWith(context, check, undefined)
  const { Library } = await import('./anoncreds/library.js')
  const [library, outbound] = [await Library.open(), new OutboundClient({ allowed })]
  try {
    return await verifyWith(context, check, { library, send: outbound.send })
  } finally {
    outbound.close()
    await library.close()
  }
}
