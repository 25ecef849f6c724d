import { createHash, randomUUID } from 'node:crypto'
import { base58 } from '@scure/base'
import * as sodium from '../../dist/src/agent/sodium.js'
import { multibaseOf } from '../../dist/src/rules/did-documents.js'
import { keyIn, Peer } from './peer.js'

// Handshake requests as other agents write them, from a peer's keys and one service.

const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url')
const multihash = (text) =>
  `z${base58.encode(Buffer.from([0x12, 0x20, ...createHash('sha256').update(text).digest()]))}`

function legacy({ publicKey }, service) {
  const [verkey, DID] = [base58.encode(publicKey), base58.encode(publicKey.subarray(0, 16))]
  const id = `did:sov:${DID}`
  const key = { id: `${id}#1`, type: 'Ed25519VerificationKey2018', controller: id }
  const DIDDoc = {
    '@context': 'https://w3id.org/did/v1',
    id,
    publicKey: [{ ...key, publicKeyBase58: verkey }],
    authentication: [{ type: 'Ed25519SignatureAuthentication2018', publicKey: key.id }],
    service: [{ id: `${id};indy`, type: 'IndyAgent', recipientKeys: [verkey], ...service }],
  }
  return { DID, DIDDoc }
}

function modern({ publicKey }, service) {
  const key = { id: '#key-1', type: 'Ed25519VerificationKey2018', controller: '#id' }
  return {
    '@context': ['https://www.w3.org/ns/did/v1'],
    verificationMethod: [{ ...key, publicKeyBase58: base58.encode(publicKey) }],
    authentication: ['#key-1'],
    service: [{ id: '#didcomm', type: 'did-communication', recipientKeys: ['#key-1'], ...service }],
  }
}

function attached({ publicKey, secretKey }, document) {
  const kid = `did:key:${multibaseOf(publicKey)}`
  const jwk = { kty: 'OKP', crv: 'Ed25519', x: publicKey.toString('base64url'), kid }
  const [header, base64] = [encode({ alg: 'EdDSA', kid, jwk }), encode(document)]
  const signature = sodium.sign(Buffer.from(`${header}.${base64}`), secretKey).toString('base64url')
  const data = { base64, jws: { header: { kid }, protected: header, signature } }
  return { '@id': 'document', 'mime-type': 'application/json', data }
}

const exchange = (fields) => ({ '@type': 'https://didcomm.org/didexchange/1.1/request', ...fields })

export const REQUESTS = {
  'Connections 1.0': (keys, service) => ({
    '@type': 'https://didcomm.org/connections/1.0/request',
    connection: legacy(keys, service),
  }),
  'an unqualified DID'(keys, service) {
    const { DID: did, DIDDoc } = legacy(keys, service)
    return exchange({ did, 'did_doc~attach': attached(keys, DIDDoc) })
  },
  'did:peer:1'(keys, service) {
    const document = modern(keys, service)
    const did = `did:peer:1${multihash(JSON.stringify(document))}`
    return exchange({ did, 'did_doc~attach': attached(keys, { ...document, id: did }) })
  },
  'did:peer:2'(keys, { serviceEndpoint: s, routingKeys: r }) {
    const service = { t: 'did-communication', s, r, recipientKeys: ['#key-1'] }
    return exchange({ did: `did:peer:2.V${multibaseOf(keys.publicKey)}.S${encode(service)}` })
  },
  'did:peer:4'(keys, service) {
    const json = Buffer.from(JSON.stringify(modern(keys, service)))
    const encoded = `z${base58.encode(Buffer.from([0x80, 0x04, ...json]))}`
    return exchange({ did: `did:peer:4${multihash(encoded)}:${encoded}` })
  },
}

/** A whole request, and the peer that sends it to the invitation's key. */
export function requestTo(url, invitation, keys, fields) {
  const request = { '@id': randomUUID(), '~thread': { pthid: invitation['@id'] }, ...fields }
  return { request, sender: new Peer(url, keys, keyIn(invitation.services[0].recipientKeys[0])) }
}

/** The key that a response of either protocol gives for the new connection. */
export function keyInResponse(response) {
  const signed = response['connection~sig']?.sig_data
  const text = signed ?? response['did_doc~attach']?.data.base64
  const decoded = text && Buffer.from(text, 'base64').toString()
  const long = /^did:peer:4\w+:z(\w+)$/.exec(response.did)?.[1]
  const document = decoded ?? (long && Buffer.from(base58.decode(long)).toString())
  if (!document) return keyIn(response.did)
  return Buffer.from(base58.decode(/"publicKeyBase58":"(\w+)"/.exec(document)[1]))
}

/** Opens an envelope whose sender is not known beforehand, or is anonymous. */
export function openAs(keys, envelope) {
  const bytes = (text) => Buffer.from(text, 'base64url')
  const [{ encrypted_key: wrapped, header }] = JSON.parse(bytes(envelope.protected)).recipients
  const ours = sodium.boxKeyPair(keys)
  const sender =
    header.sender && base58.decode(String(sodium.openSealedBox(bytes(header.sender), ours)))
  const key = sender
    ? sodium.openBox(
        bytes(wrapped),
        bytes(header.iv),
        sodium.boxPublicKey(Buffer.from(sender)),
        ours,
      )
    : sodium.openSealedBox(bytes(wrapped), ours)
  const [ciphertext, tag, iv] = [envelope.ciphertext, envelope.tag, envelope.iv].map(bytes)
  return JSON.parse(
    sodium.chachaOpen({ ciphertext, tag, iv }, Buffer.from(envelope.protected), key),
  )
}
