import { randomBytes } from '@noble/hashes/utils.js'
import { base58, base64urlnopad, hex } from '@scure/base'
import { multibaseOf } from '../rules/did-documents.js'
import { isObject, type JsonObject, parseJson } from '../rules/json.js'
import { objectAt, textAt } from '../rules/members.js'
import { type Channel, ENVELOPE_TYPE } from '../trust-input/envelope.js'
import { bytesOf, decodeBase64, isSignedBy, textOf } from '../trust-input/jws.js'
import { errorOfReport } from '../trust-input/requestor.js'
import { ANY_PROBLEM_REPORT } from '../trust-input/wire.js'
import { resolve, serviceIn } from './documents.js'
import type { Invitation } from './invitation.js'
import { ConnectionKey, envelopes } from './keys.js'
import { complaintIn, type Reply, request, unreachable } from './requests.js'

// DID Exchange (RFC 0023), or else Connections (RFC 0160), for a requester with no endpoint.

const NO_ENDPOINT = 'didcomm:transport/queue'

export interface Connection {
  endpoint: string
  channel: Channel
}

export interface Handshake extends Connection {
  /** The two DIDs of the connection, and the registry's signature over them, if it gave one. */
  requester: string
  responder: unknown
  proof: unknown
  /** Tells the registry that the connection is taken. */
  complete(): Promise<unknown>
}

export function newId(): string {
  return hex.encode(randomBytes(16))
}

/** Every message asks for its reply on the same request. */
export function send(
  { endpoint, channel }: Connection,
  message: JsonObject,
  signal: AbortSignal,
): Promise<Reply> {
  const whole = { '@id': newId(), ...message, '~transport': { return_route: 'all' } }
  const body = envelopes.seal(JSON.stringify(whole), channel)
  return request(endpoint, {
    method: 'POST',
    headers: { 'content-type': ENVELOPE_TYPE },
    body,
    signal,
  })
}

function exchangeRequest(key: Uint8Array): JsonObject & { did: string } {
  const service = { t: 'did-communication', s: NO_ENDPOINT, recipientKeys: ['#key-1'], priority: 0 }
  const did = `did:peer:2.V${multibaseOf(key)}.S${base64urlnopad.encode(bytesOf(JSON.stringify(service)))}`
  return { '@type': 'https://didcomm.org/didexchange/1.1/request', did, prove_did: true }
}

function connectionRequest(key: Uint8Array): JsonObject {
  const [DID, publicKeyBase58] = [base58.encode(key.subarray(0, 16)), base58.encode(key)]
  const method = {
    id: `${DID}#1`,
    type: 'Ed25519VerificationKey2018',
    controller: DID,
    publicKeyBase58,
  }
  const DIDDoc = {
    '@context': 'https://w3id.org/did/v1',
    id: DID,
    publicKey: [method],
    authentication: [{ type: 'Ed25519SignatureAuthentication2018', publicKey: method.id }],
    service: [
      {
        id: `${DID};indy`,
        type: 'IndyAgent',
        recipientKeys: [publicKeyBase58],
        serviceEndpoint: NO_ENDPOINT,
        priority: 0,
      },
    ],
  }
  return { '@type': 'https://didcomm.org/connections/1.0/request', connection: { DID, DIDDoc } }
}

/** The part of a response that names the new DID or its document, and how it was signed. */
function signedPartOf(response: JsonObject): {
  content: string
  signed: Uint8Array
  signature: unknown
} {
  if ('connection~sig' in response) {
    const { sig_data: data, signature } = objectAt('connection~sig', response['connection~sig'])
    const signed = decodeBase64(textAt('sig_data', data))
    // The first eight bytes are a time.
    return { content: textOf(signed.subarray(8)), signed, signature }
  }
  const attachment = objectAt(
    'did_rotate~attach',
    response['did_doc~attach'] ?? response['did_rotate~attach'],
  )
  const { base64, jws } = objectAt('data', attachment.data)
  const [first] = [objectAt('jws', jws).signatures ?? jws].flat()
  const { protected: header, signature } = objectAt('jws', first)
  const content = decodeBase64(textAt('base64', base64))
  return {
    content: textOf(content),
    signed: bytesOf(`${header}.${base64urlnopad.encode(content)}`),
    signature,
  }
}

/** Throws a plain Error if whoever answered does not hold the invitation's key. */
export async function shakeHands(
  invitation: Invitation,
  label: string,
  signal: AbortSignal,
): Promise<Handshake> {
  const key = new ConnectionKey()
  const first = { endpoint: invitation.endpoint, channel: key.channelTo(invitation.key) }
  const thread = { thid: newId(), pthid: invitation.id }
  const fields = invitation.offersExchange
    ? exchangeRequest(key.publicKey)
    : connectionRequest(key.publicKey)
  const reply = await send(
    first,
    { ...fields, '@id': thread.thid, '~thread': thread, label },
    signal,
  )
  if (reply.status === 429 || reply.status > 501) throw unreachable(complaintIn(reply))
  if (reply.status !== 200 || !reply.text) throw new Error(complaintIn(reply))

  const envelope = envelopes.parse(reply.text)
  const fromInviter = envelopes.open(envelope, first.channel)
  const response = objectAt(
    'the response',
    parseJson(fromInviter ?? key.openFromAnyone(envelope) ?? ''),
  )
  if (ANY_PROBLEM_REPORT.test(String(response['@type'])))
    throw unreachable(`it refused: ${errorOfReport(response).message}`)
  const { content, signed, signature } = signedPartOf(response)
  // An envelope from the invitation's key vouches for all that is in it.
  if (
    fromInviter === undefined &&
    !isSignedBy(invitation.key, signed, decodeBase64(textAt('signature', signature)))
  ) {
    throw new Error("the response is not signed with the invitation's key")
  }
  const attached = parseJson(content)
  const document = isObject(attached)
    ? (attached.DIDDoc ?? attached)
    : await resolve(content, signal)
  const service = serviceIn(objectAt('DIDDoc', document))
  const connection = { endpoint: service.endpoint, channel: key.channelTo(service.key) }
  const last = invitation.offersExchange
    ? { '@type': 'https://didcomm.org/didexchange/1.1/complete', '~thread': thread }
    : { '@type': 'https://didcomm.org/trust_ping/1.0/ping', response_requested: false }
  const parties = { requester: String(fields.did), responder: content, proof: response.did_proof }
  return { ...connection, ...parties, complete: () => send(connection, last, signal) }
}
