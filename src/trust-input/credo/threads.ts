import type { DidCommInboundMessageContext } from '@credo-ts/didcomm'
import type { JsonObject } from '../../rules/json.js'
import { TrustInputError } from '../errors.js'
import { errorOfReport } from '../requestor.js'
import { ANY_PROBLEM_REPORT, ANY_RESPONSE } from '../wire.js'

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
    let timer: ReturnType<typeof setTimeout> | undefined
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
      refuse(new Error(`it refused: ${errorOfReport(message.toJSON()).message}`))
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
    waiter.reject(errorOfReport(message.toJSON()))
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
