import { didWebUrl } from '../rules/did-documents.js'
import { invalidField } from '../rules/errors.js'
import { type Clock, EARLIEST, LATEST } from '../rules/instants.js'
import { optional, textAt } from '../rules/members.js'
import { type Finding, hasWildcard, type Question } from '../rules/questions.js'
import { allValid, type TrustAnswer, type TrustResult } from '../trust-input/answer.js'
import { TrustInputError } from '../trust-input/errors.js'
import type { PresentationOptions } from '../trust-input/presentation.js'
import {
  checked,
  checkOptions,
  type QueryOptions,
  type TrustQuestion,
} from '../trust-input/question.js'
import { type Ask, checkPresentation, list, query, TIMEOUT_MS } from '../trust-input/requestor.js'
import { pinOf } from './identity.js'
import { addressOf } from './invitation.js'
import { LogAnswers } from './log-answers.js'
import { LogFollower } from './log-follower.js'
import { LogSource } from './log-source.js'
import { readState, writeState } from './mirror-state.js'

const MAX_AGE_MS = 60_000
/** A cosignature's time is in whole seconds, so one may be a second old when it is made. */
const MIN_AGE_MS = 2000
const POLL_MS = 2000

export interface MirrorOptions {
  /** The did:key or did:web that must have signed the log. It is needed unless `url` is a did:web. */
  registry?: string | undefined
  /** How long it answers without word from the registry. 60,000 by default, and at least 2,000. */
  maxAgeMs?: number | undefined
  /** From `state()`, so that only what has changed since is fetched. */
  state?: string | undefined
  /** For each request. 10,000 by default. */
  timeoutMs?: number | undefined
}

export interface RegistryMirror {
  readonly did: string
  query(questions: TrustQuestion | TrustQuestion[], options?: QueryOptions): Promise<TrustAnswer>
  list(pattern: TrustQuestion, options?: QueryOptions): Promise<TrustAnswer>
  checkPresentation(presentation: unknown, options?: PresentationOptions): Promise<TrustAnswer>
  /** Reads the log now, and does not wait for the background. It throws what a query then would. */
  refresh(): Promise<void>
  /** Text to save, and to give back as the option `state`. */
  state(): string
  close(): Promise<void>
}

export interface Following {
  follower: LogFollower
  did: string
  address: string
  maxAgeMs: number
}

function logAddress(target: string): string {
  const url = URL.canParse(target) ? new URL(addressOf(target)) : undefined
  if (!url || !/^https?:$/.test(url.protocol))
    throw invalidField('url', "must be the registry's URL or its did:web")
  return url.origin + url.pathname.replace(/(\/invitation|\/log(\/checkpoint)?)?\/?$/, '')
}

/** Checks the options, and takes in the saved state. It sends nothing yet. */
export async function prepare(
  url: string,
  options: MirrorOptions,
  clock: Clock,
): Promise<Following> {
  checkOptions(options, ['registry', 'maxAgeMs', 'state', 'timeoutMs'])
  const { maxAgeMs = MAX_AGE_MS, timeoutMs = TIMEOUT_MS } = options
  const target = String(url).trim()
  const { did, address, text } = checked(() => {
    const did = pinOf(target, options.registry)
    if (did === undefined) throw invalidField('registry', 'is required: the DID that signs the log')
    if (!Number.isFinite(maxAgeMs) || maxAgeMs < MIN_AGE_MS)
      throw invalidField('maxAgeMs', `must be a number of milliseconds, at least ${MIN_AGE_MS}`)
    const address = didWebUrl(target) ? addressOf(target).replace(/\/$/, '') : logAddress(target)
    return { did, address, text: optional(textAt, 'state', options.state) }
  })
  const keysMs = Math.min(maxAgeMs, MAX_AGE_MS)
  const source = new LogSource({ address, registry: did, timeoutMs, keysMs })
  const follower = new LogFollower(source, maxAgeMs, clock)
  if (text !== undefined) await follower.resume(readState(did, text))
  return { follower, did, address, maxAgeMs }
}

function resultOf(question: Question, finding: Finding): TrustResult {
  const { issuer, credentialId, status, date } = finding
  const result: TrustResult = { issuer, credentialId, status }
  const format = question.format ?? finding.format
  if (format !== undefined) result.format = format
  if (question.asOf !== undefined) result.asOf = new Date(question.asOf)
  if (finding.isBySchema) result.schemaId = question.schema?.id
  if (date !== undefined) result.statusDate = new Date(date)
  return result
}

function askingIn({ follower, address }: Following): Ask {
  const answers = new LogAnswers(follower.index)
  return async (questions, options) => {
    if (options.includeProof)
      throw new TrustInputError('invalid-question', 'a mirror gives no receipt; use connect()')
    if (follower.source.isClosed) throw new TrustInputError('unreachable', 'this mirror is closed')
    const now = follower.present()
    const results: TrustResult[] = []
    for (const question of questions) {
      const { asOf = now } = question
      if (asOf < EARLIEST || asOf > LATEST)
        throw new TrustInputError('invalid-question', 'asOf must be in the years 1 to 9999')
      if (!hasWildcard(question))
        results.push(resultOf(question, answers.findExactly(question, now)))
      else for (const each of answers.findAll(question, now)) results.push(resultOf(question, each))
    }
    const answer: TrustAnswer = { valid: allValid(results), results }
    if (options.includeGovernance) {
      const registry = follower.state().signed.origin.replace(/\/log$/, '')
      answer.governance = `${new URL(address).protocol}//${registry}/governance.json`
    }
    return answer
  }
}

/** `mirror`, with the clock to answer by. */
export async function openMirror(
  url: string,
  options: MirrorOptions,
  clock: Clock,
): Promise<RegistryMirror> {
  const following = await prepare(url, options, clock)
  const { follower, did, maxAgeMs } = following
  let running: Promise<unknown> = Promise.resolve()
  let queued: Promise<void> | undefined
  let timer: ReturnType<typeof setTimeout> | undefined

  /** Calls that come together share one read, which begins after them. */
  const refresh = (): Promise<void> => {
    queued ??= running.then(async () => {
      queued = undefined
      await follower.sync()
      follower.present()
    })
    running = queued.catch(() => {})
    return queued
  }
  const poll = (): void => {
    if (follower.source.isClosed) return
    timer = setTimeout(() => refresh().then(poll, poll), Math.min(POLL_MS, maxAgeMs / 5))
    // In Node, a mirror alone does not keep the process running.
    timer.unref?.()
  }

  await refresh().catch((error: unknown) => {
    // A saved state can answer while the registry is away, if it is fresh enough.
    const isAway = error instanceof TrustInputError && /^(unreachable|timeout)$/.test(error.code)
    if (!isAway || follower.index.copy.size === 0) throw error
  })
  poll()
  const ask = askingIn(following)
  return {
    did,
    query: (questions, own) => query(ask, questions, own),
    list: (pattern, own) => list(ask, pattern, own),
    checkPresentation: (presentation, own) => checkPresentation(ask, presentation, own),
    refresh,
    state: () => writeState(did, follower.state()),
    async close() {
      follower.source.close()
      clearTimeout(timer)
    },
  }
}

/** Takes the registry's URL, that of a copy of its `/log`, or its did:web. It resolves once it has the whole log. */
export function mirror(url: string, options: MirrorOptions = {}): Promise<RegistryMirror> {
  return openMirror(url, options, () => Date.now())
}
