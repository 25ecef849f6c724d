import type { TrustAnswer } from '../trust-input/answer.js'
import type { PresentationOptions } from '../trust-input/presentation.js'
import {
  checked,
  checkOptions,
  type QueryOptions,
  type TrustQuestion,
} from '../trust-input/question.js'
import {
  type Ask,
  askOver,
  checkPresentation,
  list,
  query,
  TIMEOUT_MS,
} from '../trust-input/requestor.js'
import { pinOf } from './identity.js'
import { link, Session } from './session.js'

export type { Status } from '../rules/timeline.js'
export type { TrustAnswer, TrustResult } from '../trust-input/answer.js'
export {
  ProblemReportError,
  TrustInputError,
  type TrustInputErrorCode,
} from '../trust-input/errors.js'
export { type Receipt, type ReceiptCheck, verifyReceipt } from '../trust-input/receipt.js'
export { type MirrorOptions, mirror, type RegistryMirror } from './mirror.js'
export type { PresentationOptions, QueryOptions, TrustQuestion }

export interface RegistryClient {
  /** The registry's DID. Every later connection must prove it again. */
  readonly did: string
  query(questions: TrustQuestion | TrustQuestion[], options?: QueryOptions): Promise<TrustAnswer>
  list(pattern: TrustQuestion, options?: QueryOptions): Promise<TrustAnswer>
  checkPresentation(presentation: unknown, options?: PresentationOptions): Promise<TrustAnswer>
  close(): Promise<void>
}

export interface ConnectOptions {
  /** The did:key or did:web that the registry must prove. Without it, whoever answers first is believed. */
  registry?: string | undefined
  /** The name the registry's operator sees. */
  label?: string | undefined
  /** For connecting, and for each query that sets none. 10,000 by default. */
  timeoutMs?: number | undefined
}

/** Takes the invitation's URL, the registry's base URL, or its did:web. */
export async function connect(url: string, options: ConnectOptions = {}): Promise<RegistryClient> {
  checkOptions(options, ['registry', 'label', 'timeoutMs'])
  const target = String(url).trim()
  const settings = {
    label: options.label ?? 'Verifier',
    timeoutMs: options.timeoutMs ?? TIMEOUT_MS,
  }
  const first = await link(
    target,
    checked(() => pinOf(target, options.registry)),
    settings,
  )
  const session = new Session(target, first, settings)
  const ask: Ask = (questions, own) => askOver(session, questions, own)
  return {
    did: first.did,
    query: (questions, own) => query(ask, questions, own),
    list: (pattern, own) => list(ask, pattern, own),
    checkPresentation: (presentation, own) => checkPresentation(ask, presentation, own),
    close: () => session.close(),
  }
}
