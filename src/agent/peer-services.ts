import { base58 } from '@scure/base'
import { z } from 'zod'
import {
  isDidCommService,
  keyIn,
  listIn,
  methodsOf,
  multibaseOf,
  recipientKey,
} from '../rules/did-documents.js'
import { parseFields } from '../rules/errors.js'
import { isObject, type JsonObject } from '../rules/json.js'

// The DIDComm services of a peer's DID document, as agents really write them.

/** The endpoint of a peer that hears only by return route. */
export const NO_ENDPOINT = 'didcomm:transport/queue'
const MAX_SERVICES = 8
const MAX_RECIPIENT_KEYS = 16
/** Each one wraps a reply in another envelope, a third larger than the last. */
const MAX_ROUTING_KEYS = 5
/** The time to decode base58 grows with the square of its length. */
export const MAX_DID_LENGTH = 4096
const MAX_KEY_LENGTH = 1024

const keyList = (maximum: number): z.ZodArray<z.ZodString> =>
  z.array(z.string().max(MAX_DID_LENGTH)).max(maximum, `must list at most ${maximum} keys`)

const didCommService = z.looseObject({
  type: z.string(),
  serviceEndpoint: z
    .string()
    .nullish()
    .transform(
      (endpoint) =>
        endpoint?.trim().replace(/^\w+:/, (scheme) => scheme.toLowerCase()) || NO_ENDPOINT,
    ),
  recipientKeys: keyList(MAX_RECIPIENT_KEYS).min(1, 'must list a key'),
  routingKeys: keyList(MAX_ROUTING_KEYS).nullish(),
  priority: z.number().catch(0),
})

export interface Service {
  serviceEndpoint: string
  recipientKeys: Uint8Array[]
  /** As DID URLs. */
  routingKeys: string[]
}

function asBase58(text: string): string {
  const key = keyIn(text)
  if (key) return base58.encode(key)
  throw new Error('an IndyAgent service needs its keys in base58 or as did:key')
}

function asDidUrl(text: string): string {
  const key = keyIn(text)
  return key ? `did:key:${multibaseOf(key)}#${multibaseOf(key)}` : text
}

function checkLimits(document: JsonObject): void {
  if (listIn(document, 'service').filter(isDidCommService).length > MAX_SERVICES) {
    throw new Error(`a DID document may have at most ${MAX_SERVICES} DIDComm services`)
  }
  const keys = methodsOf(document).flatMap((it) => [it.publicKeyBase58, it.publicKeyMultibase])
  if (keys.some((key) => typeof key === 'string' && key.length > MAX_KEY_LENGTH)) {
    throw new Error(`a key may be at most ${MAX_KEY_LENGTH} characters long`)
  }
}

/**
 * The document with each service in the one form that Credo can reply to. With any other form of
 * routing key Credo completes the connection, and then sends nothing.
 */
export function withUsableServices(document: JsonObject): JsonObject {
  checkLimits(document)
  const usable = (entry: unknown): unknown => {
    if (!isDidCommService(entry)) return entry
    const service = parseFields(didCommService, entry)
    const isIndy = service.type === 'IndyAgent'
    return {
      ...service,
      recipientKeys: isIndy ? service.recipientKeys.map(asBase58) : service.recipientKeys,
      routingKeys: service.routingKeys?.map(isIndy ? asBase58 : asDidUrl),
    }
  }
  if (!Array.isArray(document.service)) return document
  return { ...document, service: document.service.map(usable) }
}

/** The services of a document that came inside a request, most preferred first. */
export function servicesOf(document: unknown): Service[] {
  if (!isObject(document)) throw new Error('the request holds no DID document')
  checkLimits(document)
  return listIn(document, 'service')
    .filter(isDidCommService)
    .map((entry) => parseFields(didCommService, entry))
    .sort((a, b) => a.priority - b.priority)
    .map(({ serviceEndpoint, recipientKeys, routingKeys }) => ({
      serviceEndpoint,
      recipientKeys: recipientKeys.map((reference) => recipientKey(document, reference)),
      routingKeys: routingKeys?.map(asDidUrl) ?? [],
    }))
}

/** The services as a document has them, with their keys numbered from `#key-1`. */
function numbered(services: Service[]): { keys: Uint8Array[]; entries: JsonObject[] } {
  const all = services.flatMap((service) => service.recipientKeys)
  const keys = new Map(all.map((key) => [multibaseOf(key), key]))
  const idOf = (key: Uint8Array): string => `#key-${[...keys.keys()].indexOf(multibaseOf(key)) + 1}`
  const entries = services.map((service, priority) => ({
    type: 'did-communication',
    priority,
    ...service,
    recipientKeys: service.recipientKeys.map(idOf),
  }))
  return { keys: [...keys.values()], entries }
}

/** A did:peer:2 that says what the services say. */
export function peerDidOf(services: Service[]): string {
  const { keys, entries } = numbered(services)
  const encode = (entry: JsonObject): string =>
    Buffer.from(JSON.stringify(entry)).toString('base64url')
  const parts = [
    ...keys.map((key) => `V${multibaseOf(key)}`),
    ...entries.map((it) => `S${encode(it)}`),
  ]
  return ['did:peer:2', ...parts].join('.')
}

/** An unqualified DID and its document, in the shape of RFC 0160. */
export function legacyDocumentOf(services: Service[]): { DID: string; DIDDoc: JsonObject } {
  const { keys, entries } = numbered(services)
  const DID = base58.encode(keys[0]?.subarray(0, 16) ?? new Uint8Array())
  const id = `did:sov:${DID}`
  const publicKey = keys.map((key, index) => ({
    id: `${id}#key-${index + 1}`,
    type: 'Ed25519VerificationKey2018',
    controller: id,
    publicKeyBase58: base58.encode(key),
  }))
  const authentication = publicKey.map((key) => ({
    type: 'Ed25519SignatureAuthentication2018',
    publicKey: key.id,
  }))
  // Every agent reads an IndyAgent service, but one cannot name a mediator by its DID.
  const service = services.map(({ recipientKeys, routingKeys }, index) => ({
    id: `${id};indy${index || ''}`,
    ...entries[index],
    ...(routingKeys.every(keyIn) && {
      type: 'IndyAgent',
      recipientKeys: recipientKeys.map((key) => base58.encode(key)),
      routingKeys: routingKeys.map(asBase58),
    }),
  }))
  const context = 'https://w3id.org/did/v1'
  return { DID, DIDDoc: { '@context': context, id, publicKey, authentication, service } }
}
