import { messageOf } from '../rules/errors.js'
import { isObject, type JsonObject, parseJson } from '../rules/json.js'
import { invalidResponse } from '../trust-input/answer.js'
import { TrustInputError } from '../trust-input/errors.js'
import { type Carrier, errorOfReport } from '../trust-input/requestor.js'
import { ANY_PROBLEM_REPORT, ANY_RESPONSE, QUERY } from '../trust-input/wire.js'
import { type Connection, newId, send, shakeHands } from './handshake.js'
import { checkReceipt, identify, type Proven, provenBy } from './identity.js'
import { addressOf, findInvitation } from './invitation.js'
import { envelopes } from './keys.js'
import { complaintIn, inTime, type Reply, unreachable } from './requests.js'

const HANG_UP_MS = 1000

export interface SessionSettings {
  label: string
  timeoutMs: number
}

interface Link extends Connection {
  did: string
  proven: Proven
}

/** `pinned` is the DID whose key the other party must prove. */
export function link(
  target: string,
  pinned: string | undefined,
  { label, timeoutMs }: SessionSettings,
): Promise<Link> {
  return inTime(timeoutMs, 'no connection to the registry', async (signal) => {
    try {
      const invitation = await findInvitation(target, signal)
      const handshake = await shakeHands(invitation, label, signal)
      const proven = provenBy(handshake, invitation.key)
      const did = await identify(proven, pinned, signal)
      await handshake.complete()
      return { endpoint: handshake.endpoint, channel: handshake.channel, did, proven }
    } catch (cause) {
      if (cause instanceof TrustInputError) throw cause
      if (pinned === undefined) throw unreachable(messageOf(cause), cause)
      const message = `whoever answers there did not prove to be ${pinned}: ${messageOf(cause)}`
      throw new TrustInputError('wrong-registry', message, { cause })
    }
  })
}

/** Undefined unless it is from the other party of this very connection. */
function messageIn({ status, text }: Reply, { channel }: Connection): JsonObject | undefined {
  try {
    const message =
      status === 200 && parseJson(envelopes.open(envelopes.parse(text), channel) ?? '')
    return isObject(message) ? message : undefined
  } catch {
    return undefined
  }
}

/** A connection to one registry, made again whenever the registry has lost it. */
export class Session implements Carrier {
  private relinking: Promise<void> | undefined
  private isClosed = false

  constructor(
    private readonly target: string,
    private current: Link,
    private readonly settings: SessionSettings,
  ) {}

  exchange(
    fields: JsonObject,
    timeoutMs = this.settings.timeoutMs,
  ): ReturnType<Carrier['exchange']> {
    return inTime(timeoutMs, 'the registry did not answer', async (signal) => {
      const threadId = newId()
      const query = { '@type': QUERY, '@id': threadId, ...fields }
      const [used, first] = [this.current, await this.post(query, signal)]
      // Too large, too many and too busy say nothing about the connection.
      const isLost =
        !first.body && ![413, 429].includes(first.reply.status) && first.reply.status < 502
      if (isLost) await this.relink(used)
      const { body, reply } = isLost ? await this.post(query, signal) : first
      if (!body && reply.status < 300 && !reply.text)
        throw new TrustInputError('timeout', 'the registry did not answer')
      if (!body)
        throw reply.status < 300
          ? invalidResponse('cannot be opened')
          : unreachable(complaintIn(reply))

      const [type, { thid, pthid }] = [
        String(body['@type']),
        isObject(body['~thread']) ? body['~thread'] : {},
      ]
      // Stock agents put the thread they complain of in `pthid`.
      if (ANY_PROBLEM_REPORT.test(type) && [thid, pthid].includes(threadId))
        throw errorOfReport(body)
      if (ANY_RESPONSE.test(type) && thid === threadId) return { threadId, body }
      throw invalidResponse('is not on the thread of the query')
    })
  }

  checkSignature(receipt: string): Promise<void> {
    const { proven, did } = this.current
    return inTime(this.settings.timeoutMs, "the registry's DID did not resolve", (signal) =>
      checkReceipt(receipt, proven, did, signal),
    )
  }

  /** Hanging up lets the registry forget keys that die with this client. It is only a courtesy. */
  async close(): Promise<void> {
    if (this.isClosed) return
    this.isClosed = true
    await this.relinking?.catch(() => {})
    const hangUp = { '@type': 'https://didcomm.org/did-rotate/1.0/hangup' }
    await inTime(HANG_UP_MS, 'no reply', (signal) => send(this.current, hangUp, signal)).catch(
      () => {},
    )
  }

  private async post(
    query: JsonObject,
    signal: AbortSignal,
  ): Promise<{ reply: Reply; body: JsonObject | undefined }> {
    if (this.isClosed)
      throw new TrustInputError('unreachable', 'this client is closed; connect again')
    const connection = this.current
    const reply = await send(connection, query, signal)
    return { reply, body: messageIn(reply, connection) }
  }

  /** Queries that fail together share one new connection. */
  private async relink(lost: Link): Promise<void> {
    if (this.current !== lost || this.isClosed) return
    const { target, settings } = this
    const again = async (): Promise<void> => {
      // An invitation inside the URL may have been replaced since. The pin makes a new one safe.
      this.current = await link(target, lost.did, settings).catch((error: unknown) => {
        if (!/[?&](oob|c_i)=/.test(target)) throw error
        return link(addressOf(target), lost.did, settings)
      })
    }
    this.relinking ??= again().finally(() => {
      this.relinking = undefined
    })
    await this.relinking
  }
}
