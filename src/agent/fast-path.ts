import { randomUUID } from 'node:crypto'
import { DidCommDidExchangeState } from '@credo-ts/didcomm'
import { base58 } from '@scure/base'
import { LRUCache } from 'lru-cache'
import { DAY } from '../rules/instants.js'
import { isDeeperThan, isObject, type JsonObject, parseJson } from '../rules/json.js'
import type { Channel } from '../trust-input/envelope.js'
import type { Respond } from '../trust-input/responder.js'
import { ANY_QUERY } from '../trust-input/wire.js'
import { channelBetween, type Envelope, envelopes } from './envelope.js'
import type { Arrival } from './inbox.js'
import type { Invalidations } from './invalidations.js'
import type { SodiumKeys } from './keys.js'
import { isMessageId, MAX_DEPTH, returnRouteOf, threadOf } from './plaintext.js'
import type { Route, Sessions } from './sessions.js'

const MAX_CONNECTIONS = 20_000

function hasOnly(value: unknown, tests: Record<string, (member: unknown) => boolean>): boolean {
  if (!isObject(value)) return false
  return Object.keys(value).every(
    (name) => Object.hasOwn(tests, name) && tests[name]?.(value[name]),
  )
}

const THREAD_ROUTE = { return_route: () => true, return_route_thread: isMessageId }
const THREAD = { thid: isMessageId }
const PLAIN_QUERY = {
  '@type': (type: unknown) => typeof type === 'string',
  '@id': isMessageId,
  '~transport': (transport: unknown) =>
    hasOnly(transport, { return_route: (route) => route === 'all' }) ||
    (hasOnly(transport, THREAD_ROUTE) && isObject(transport) && 'return_route_thread' in transport),
  '~thread': (thread: unknown) => hasOnly(thread, THREAD),
  comment: () => true,
  query: () => true,
}

/** A query that Credo is certain to accept and to answer by return route. */
function isPlainQuery(message: unknown): message is JsonObject {
  return (
    isObject(message) &&
    hasOnly(message, PLAIN_QUERY) &&
    '@id' in message &&
    ANY_QUERY.test(String(message['@type'])) &&
    returnRouteOf(message) !== undefined &&
    !isDeeperThan(message, MAX_DEPTH)
  )
}

/**
 * Answers plain queries on connections that Credo has already vouched for. It keeps their keys,
 * never an answer. It refuses nothing: whatever is in the least unusual is left to Credo.
 */
export class FastPath {
  /** By our own key, which no two connections share. */
  private readonly channels = new LRUCache<string, Channel & { connectionId: string }>({
    max: MAX_CONNECTIONS,
    // Then Credo sees a query again, and the connection is noted as being in use.
    ttl: DAY,
    ttlResolution: 60_000,
  })

  constructor(
    private readonly keys: SodiumKeys,
    private readonly sessions: Sessions,
    private readonly invalidations: Invalidations,
    private readonly respond: Respond,
  ) {
    invalidations.onInvalidated = (isInvalid) => {
      const gone = [...this.channels.values()].filter((each) => isInvalid(each.connectionId))
      for (const { ourKid } of gone) this.channels.delete(ourKid)
    }
  }

  async answer(envelope: Envelope, route: Route): Promise<boolean> {
    const channel = this.channels.get(envelope.recipients[0]?.kid ?? '')
    if (!channel || envelope.recipients.length > 1 || !this.invalidations.isCurrent()) return false
    // Credo must see a socket's first message, to learn that the connection can be reached there.
    const standing = this.sessions.findSessionByConnectionId(channel.connectionId)
    if (route.kind === 'socket' && standing?.route !== route) return false

    const message = parseJson(envelopes.open(envelope, channel) ?? 'null')
    const thid = isPlainQuery(message) ? threadOf(message) : undefined
    if (!isObject(message) || thid === undefined) return false
    const { type, fields } = await this.respond(thid, message.query, route.client)
    const reply = { '@type': type, '@id': randomUUID(), '~thread': { thid }, ...fields }
    route.send(envelopes.seal(JSON.stringify(reply), channel))
    return true
  }

  async learn({ type, connection, senderKey, recipientKey }: Arrival): Promise<void> {
    if (connection?.state !== DidCommDidExchangeState.Completed || !ANY_QUERY.test(type)) return
    const { signing } = await this.keys.load(recipientKey.keyId)
    const theirs = Buffer.from(senderKey.publicKey.publicKey)
    const known = this.channels.peek(base58.encode(signing.publicKey))
    if (known?.theirKid === base58.encode(theirs) || this.invalidations.has(connection.id)) return
    const channel = channelBetween(signing, theirs)
    this.channels.set(channel.ourKid, { ...channel, connectionId: connection.id })
  }
}
