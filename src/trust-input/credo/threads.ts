import type { DidCommInboundMessageContext } from '@credo-ts/didcomm'
import { z } from 'zod'
import type { JsonObject } from '../../rules/json.js'
import { ProblemReportError, TrustInputError } from '../errors.js'
import { ANY_PROBLEM_REPORT, ANY_RESPONSE } from '../wire.js'

const problem = z.object({
  description: z
    .object({ code: z.string(), en: z.string().default('no explanation given') })
    .catch({ code: 'unknown', en: 'no explanation given' }),
  problem_items: z.array(z.object({ field: z.string().optional() })).catch([]),
})

const HANDSHAKE_PROBLEM = /\/(?:didexchange|connections?)\/1\.\d+\/problem[-_]report$/

interface Waiter {
  resolve(response: JsonObject): void
  reject(error: TrustInputError): void
}

/** The queries that await a response. Each is settled only from its own connection and thread. */
export class OpenThreads {
  private readonly waiters = new Map<string, Waiter>()
  /** Who is told if a handshake is refused, by the fingerprint of the key that we made for it. */
  readonly handshakes = new Map<string, (refusal: Error) => void>()

  async await(
    connectionId: string,
    threadId: string,
    timeoutMs: number,
    send: () => Promise<void>,
  ): Promise<JsonObject> {
    const key = `${connectionId} ${threadId}`
    let timer: NodeJS.Timeout | undefined
    try {
      return await new Promise((resolve, reject) => {
        this.waiters.set(key, { resolve, reject })
        const late = `the registry did not answer within ${timeoutMs} ms`
        timer = setTimeout(() => reject(new TrustInputError('timeout', late)), timeoutMs)
        send().catch(reject)
      })
    } finally {
      clearTimeout(timer)
      this.waiters.delete(key)
    }
  }

  /** Returns whether the message was this protocol's to deal with. */
  settle({ message, connection, recipientKey }: DidCommInboundMessageContext): boolean {
    const refuse = this.handshakes.get(recipientKey?.fingerprint ?? '')
    if (refuse && HANDSHAKE_PROBLEM.test(message.type)) {
      refuse(new Error(`it refused: ${problem.parse(message.toJSON()).description.en}`))
      return true
    }
    const waiterOn = (threadId: string | undefined): Waiter | undefined =>
      connection && this.waiters.get(`${connection.id} ${threadId}`)

    if (ANY_RESPONSE.test(message.type)) {
      waiterOn(message.thread?.threadId)?.resolve(message.toJSON())
      return true
    }
    if (!ANY_PROBLEM_REPORT.test(message.type)) return false
    // Stock agents put the thread they complain of in `pthid`.
    const waiter = waiterOn(message.thread?.threadId) ?? waiterOn(message.thread?.parentThreadId)
    if (!waiter) return false
    const { description, problem_items: items } = problem.parse(message.toJSON())
    waiter.reject(new ProblemReportError(description.code, description.en, items[0]?.field))
    return true
  }

  abandonAll(): void {
    const error = new TrustInputError(
      'unreachable',
      'the agent was shut down before the answer came',
    )
    for (const waiter of this.waiters.values()) waiter.reject(error)
  }
}
