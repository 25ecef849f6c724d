import { randomBytes, randomUUID } from 'node:crypto'
import { base58 } from '@scure/base'
import { channelBetween, envelopes } from '../../dist/src/agent/envelope.js'
import { signingKeyPair } from '../../dist/src/agent/sodium.js'
import { multibaseOf } from '../../dist/src/rules/did-documents.js'

export const QUERY = 'https://didcomm.org/trust-input/1.0/query'
export const RETURN_ROUTE = { '~transport': { return_route: 'all' } }

export const newKeys = () => signingKeyPair(randomBytes(32))
export const keyIn = (text) => Buffer.from(base58.decode(/z(6Mk\w{44})/.exec(text)[1]).subarray(2))
export const item = (issuer, credential, more) => ({
  'issuer-did': issuer,
  'credential-id': credential,
  ...more,
})

export function queryMessage(items, query = {}, decorators = RETURN_ROUTE) {
  return {
    '@type': QUERY,
    '@id': randomUUID(),
    query: { credentialmetadata: items, ...query },
    ...decorators,
  }
}

/** A DIDComm peer with no agent, which sends exactly the bytes it is given. */
export class Peer {
  constructor(url, keys, theirKey) {
    Object.assign(this, { url, keys, theirKey, channel: channelBetween(keys, theirKey) })
  }

  /** Sends a DID Exchange request, and returns the reply with the peer that sent it. */
  static async request(
    url,
    { invitation, endpoint = 'didcomm:transport/queue', label = 'Peer', fields } = {},
  ) {
    const { services, '@id': pthid } =
      invitation ?? (await (await fetch(`${url}/invitation`)).json())
    const keys = newKeys()
    const service = { t: 'did-communication', s: endpoint, recipientKeys: ['#key-1'], priority: 0 }
    const did = `did:peer:2.V${multibaseOf(keys.publicKey)}.S${Buffer.from(JSON.stringify(service)).toString('base64url')}`
    const id = randomUUID()
    const thread = { '~thread': { thid: id, pthid } }
    const request = {
      '@type': 'https://didcomm.org/didexchange/1.1/request',
      '@id': id,
      label,
      did,
      ...fields,
    }
    const reply = await new Peer(url, keys, keyIn(services[0].recipientKeys[0])).send({
      ...request,
      ...thread,
      ...RETURN_ROUTE,
    })
    return {
      reply,
      thread,
      peer: reply.message?.did && new Peer(url, keys, keyIn(reply.message.did)),
    }
  }

  static async connect(url, options) {
    const { reply, thread, peer } = await Peer.request(url, options)
    if (!peer) throw new Error(`no connection: ${reply.status} ${reply.text}`)
    const complete = {
      '@type': 'https://didcomm.org/didexchange/1.1/complete',
      '@id': randomUUID(),
    }
    await peer.send({ ...complete, ...thread, ...RETURN_ROUTE })
    return peer
  }

  at(url) {
    return new Peer(url, this.keys, this.theirKey)
  }

  seal(message) {
    return envelopes.seal(
      typeof message === 'string' ? message : JSON.stringify(message),
      this.channel,
    )
  }

  open(envelope) {
    return JSON.parse(envelopes.open(envelopes.parse(String(envelope)), this.channel))
  }

  async post(body, headers = { 'content-type': 'application/didcomm-envelope-enc' }) {
    const response = await fetch(`${this.url}/didcomm`, {
      method: 'POST',
      headers,
      body: Buffer.from(body),
    })
    const { status } = response
    const text = await response.text()
    const said =
      status === 200 ? { message: this.open(text) } : { code: text && JSON.parse(text).code }
    return { status, text, headers: response.headers, ...said }
  }

  send(message) {
    return this.post(this.seal(message))
  }

  /** The reply to a return-routed query. */
  async ask(items, query) {
    return (await this.send(queryMessage(items, query))).message
  }

  async status(issuer, credential = 'Email', more = {}) {
    return (await this.ask([item(issuer, credential, more)]))?.response?.[0].status
  }
}
