import {
  type AgentContext,
  DidDocument,
  DidRepository,
  DidsApi,
  JsonEncoder,
  JsonTransformer,
} from '@credo-ts/core'
import { z } from 'zod'
import { parseFields, quote } from '../rules/errors.js'
import { isObject, type JsonObject } from '../rules/json.js'
import {
  legacyDocumentOf,
  MAX_DID_LENGTH,
  peerDidOf,
  servicesOf,
  withUsableServices,
} from './peer-services.js'
import type { Key } from './sessions.js'

// Reading the requests of DID Exchange (RFC 0023) and Connections (RFC 0160). Credo takes only a
// few of the forms that agents send, so each request is restated in one of those.

const MAX_LABEL = 200
/** A larger did:peer:1 document is stored as its services alone. */
const MAX_DOCUMENT = 8192

export const peerDid = z
  .string()
  .max(MAX_DID_LENGTH, `must be at most ${MAX_DID_LENGTH} characters`)

const exchangeRequest = z.object({
  did: peerDid,
  'did_doc~attach': z
    .object({ data: z.object({ base64: z.string().optional(), json: z.unknown().optional() }) })
    .nullish(),
})
const connectionRequest = z.object({ connection: z.object({ DIDDoc: z.unknown() }) })

export interface HandshakeRequest {
  /** The request as Credo can take it. */
  message: JsonObject
  /** The requester's keys and services. */
  document: DidDocument
  /** A DID with those services that resolves before anything is stored. */
  replyDid: string
  /** Whether the requester's DID is of the kind that only an attached document explains. */
  isLegacy: boolean
}

/** Credo's own error starts with the whole DID, which leaves a report no room for the cause. */
export async function resolvePeer(context: AgentContext, did: string): Promise<DidDocument> {
  const { didDocument, didResolutionMetadata: why } = await context.resolve(DidsApi).resolve(did)
  if (didDocument) return didDocument
  throw new Error(`the DID cannot be used: ${why.message ?? why.error}`)
}

/** Undefined unless Credo can take the attached document as it is. */
function asPeer1(did: string, attached: unknown): DidDocument | undefined {
  if (!did.startsWith('did:peer:1') || !isObject(attached) || attached.id !== did) return undefined
  if (JSON.stringify(attached).length > MAX_DOCUMENT) return undefined
  try {
    withUsableServices(attached)
    return JsonTransformer.fromJSON(attached, DidDocument)
  } catch {
    return undefined
  }
}

/** Credo stores what a request says, so this leaves out or cuts short all that may be long. */
function storedPartOf(sent: JsonObject): JsonObject {
  const {
    '@type': type,
    '@id': id,
    '~thread': thread,
    '~transport': transport,
    did,
    prove_did: proves,
  } = sent
  const label =
    typeof sent.label === 'string'
      ? sent.label.slice(0, MAX_LABEL).toWellFormed()
      : (sent.label ?? '')
  return {
    '@type': type,
    '@id': id,
    '~thread': thread,
    '~transport': transport,
    label,
    did,
    ...(proves !== undefined && { prove_did: true }),
  }
}

export async function readRequest(
  context: AgentContext,
  sent: JsonObject,
  isExchange: boolean,
): Promise<HandshakeRequest> {
  const resolve = (did: string): Promise<DidDocument> => resolvePeer(context, did)
  const { 'did_doc~attach': attachment } = sent
  const message = storedPartOf(sent)
  if (!isExchange) {
    const services = servicesOf(parseFields(connectionRequest, sent).connection.DIDDoc)
    const replyDid = peerDidOf(services)
    const restated = { ...message, connection: legacyDocumentOf(services) }
    return { message: restated, document: await resolve(replyDid), replyDid, isLegacy: true }
  }

  const { did, 'did_doc~attach': attach } = parseFields(exchangeRequest, sent)
  const resolvesAlone = /^did:(peer:[024]|web:|key:|jwk:)/.test(did)
  if (resolvesAlone)
    return { message, document: await resolve(did), replyDid: did, isLegacy: false }
  if (!attach) {
    throw new Error(
      `${quote(did)} cannot be resolved here; attach its document as did_doc~attach, or use a did:peer or a did:web`,
    )
  }
  // The attachment needs no signature: the envelope shows that it is from a key that it lists.
  const attached = attach.data.json ?? JsonEncoder.fromBase64(attach.data.base64 ?? '')
  const replyDid = peerDidOf(servicesOf(attached))
  const own = attach.data.json === undefined ? asPeer1(did, attached) : undefined
  return {
    message: own ? { ...message, 'did_doc~attach': attachment } : { ...message, did: replyDid },
    document: own ?? (await resolve(replyDid)),
    replyDid,
    isLegacy: !did.startsWith('did:peer:'),
  }
}

export function listsKey(document: DidDocument, key: Key): boolean {
  return document.recipientKeys.some((listed) => listed.fingerprint === key.fingerprint)
}

/** Credo finds a connection by its key. A second record of the key would break the first for good. */
export async function refuseKnownKeys(context: AgentContext, document: DidDocument): Promise<void> {
  for (const { fingerprint } of document.recipientKeys) {
    const tags = { recipientKeyFingerprints: [fingerprint] }
    const [known] = await context.resolve(DidRepository).findByQuery(context, tags, { limit: 1 })
    if (known) throw new Error('a key of this DID is already in use here; use a new one')
  }
}
