import { randomUUID } from 'node:crypto'
import { type AgentContext, JsonTransformer, Kms } from '@credo-ts/core'
import {
  DidCommAttachment,
  DidCommDidExchangeResponseMessage,
  DidCommDocumentService,
  type DidCommInboundMessageContext,
  type DidCommMessageHandlerMiddleware,
  DidCommMessageSender,
  DidCommOutboundMessageContext,
  MessageSendingError,
} from '@credo-ts/didcomm'
import { jwkOf } from '../network/public-keys.js'
import { type Signers, signCompact } from '../network/signatures.js'
import { messageOf, parseFields } from '../rules/errors.js'
import type { JsonObject } from '../rules/json.js'
import { KeyedMutex } from '../runtime/keyed-mutex.js'
import { messageFrom } from '../trust-input/credo/messages.js'
import type { Reply } from '../trust-input/responder.js'
import { CONNECTION_PROOF_TYPE } from '../trust-input/wire.js'
import {
  listsKey,
  peerDid,
  readRequest,
  refuseKnownKeys,
  resolvePeer,
} from './handshake-requests.js'
import type { Arrival } from './inbox.js'
import { legacyDocumentOf, NO_ENDPOINT, servicesOf } from './peer-services.js'
import { threadOf } from './plaintext.js'
import type { Key } from './sessions.js'

/** Each earlier DID stays on record. */
const MAX_ROTATIONS = 8
const ROTATION_PROBLEM = 'https://didcomm.org/did-rotate/1.0/problem-report'

/** Hands a message to Credo. */
type Dispatch = (message: JsonObject) => Promise<void>

function explanationOf(error: unknown): string {
  return messageOf(error).replace(/\s+/g, ' ').slice(0, 300).toWellFormed()
}

/** The RFCs have `problem-code` and `explain`; ACA-Py and Credo read `description`. */
function refusalOf(requestType: string, error: unknown): Reply {
  const [code, en] = ['request_not_accepted', explanationOf(error)]
  return {
    type: requestType.replace(/request$/, 'problem_report'),
    fields: { 'problem-code': code, explain: en, description: { code, en } },
  }
}

/** Credo's own names the key by its id in the wallet, where ACA-Py needs a did:key. */
async function signedAttachment(
  context: AgentContext,
  key: Key,
  content: Buffer,
  mimeType: string,
): Promise<DidCommAttachment> {
  const kid = `did:key:${key.fingerprint}`
  const header = { alg: 'EdDSA', kid, jwk: { ...jwkOf(key.publicKey.publicKey), kid } }
  const encoded = Buffer.from(JSON.stringify(header)).toString('base64url')
  const { signature } = await context.resolve(Kms.KeyManagementApi).sign({
    keyId: key.keyId,
    algorithm: 'EdDSA',
    data: Buffer.from(`${encoded}.${content.toString('base64url')}`),
  })
  const jws = {
    header: { kid },
    protected: encoded,
    signature: Buffer.from(signature).toString('base64url'),
  }
  const data = { base64: content.toString('base64'), jws }
  const attachment = { '@id': randomUUID(), 'mime-type': mimeType, data }
  return JsonTransformer.fromJSON(attachment, DidCommAttachment)
}

/** Middleware that signs a new connection with the registry's own key, for a requester that asks. */
export function provingDid(signers: Signers): DidCommMessageHandlerMiddleware {
  return async (inbound, next) => {
    await next()
    const { message: request } = inbound
    const response = inbound.responseMessage?.message
    if (
      !(response instanceof DidCommDidExchangeResponseMessage) ||
      !('prove_did' in request && 'did' in request)
    )
      return
    const signer = await signers.current()
    const connection = JSON.stringify({
      iss: signer.did,
      requester: request.did,
      responder: response.did,
    })
    Object.assign(response, {
      did_proof: await signCompact(signer, CONNECTION_PROOF_TYPE, connection),
    })
  }
}

/** The messages by which a peer gives us a DID. Each is accepted, or gets a problem report. */
export class Handshakes {
  /** By the sender's key, so that a request sent twice at once is stored once. */
  private readonly locks = new KeyedMutex()
  /** The keys of the requesters, now being answered, that sent an unqualified DID. */
  private readonly legacy = new Set<string>()

  constructor(
    private readonly context: AgentContext,
    private readonly onRefusal: (error: unknown) => void,
  ) {}

  request(arrival: Arrival, sessionId: string | undefined, dispatch: Dispatch): Promise<void> {
    const { context } = this
    const { message, type, senderKey } = arrival
    return this.locks.run(senderKey.fingerprint, async () => {
      let replyDid: string | undefined
      try {
        const request = await readRequest(context, message, type.includes('/didexchange/'))
        replyDid = request.replyDid
        if (!listsKey(request.document, senderKey)) {
          throw new Error("the request must be sent with a recipient key of the requester's DID")
        }
        await refuseKnownKeys(context, request.document)
        if (request.isLegacy) this.legacy.add(senderKey.fingerprint)
        await dispatch(request.message)
      } catch (error) {
        // The request was accepted, and a report would fare no better than the response did.
        if (error instanceof MessageSendingError) throw error
        this.onRefusal(error)
        await this.report(arrival, sessionId, replyDid, refusalOf(type, error))
      } finally {
        this.legacy.delete(senderKey.fingerprint)
      }
    })
  }

  rotation(arrival: Arrival, sessionId: string | undefined, dispatch: Dispatch): Promise<void> {
    const { context } = this
    const { message, senderKey, connection } = arrival
    return this.locks.run(senderKey.fingerprint, async () => {
      let code = 'e.did.unresolvable'
      try {
        if ((connection?.previousTheirDids.length ?? 0) >= MAX_ROTATIONS) {
          throw new Error(`a connection may change its DID ${MAX_ROTATIONS} times; make a new one`)
        }
        const did = parseFields(peerDid, message.to_did, 'to_did')
        const document = await resolvePeer(context, did)
        code = 'e.did.doc_unsupported'
        if (document.recipientKeys.length === 0) throw new Error('the DID has no DIDComm service')
        await refuseKnownKeys(context, document)
      } catch (error) {
        const fields = { description: { code, en: explanationOf(error) } }
        const report = { type: ROTATION_PROBLEM, fields }
        return this.report(arrival, sessionId, connection?.theirDid, report)
      }
      await dispatch(message)
    })
  }

  /** Middleware that puts Credo's DID Exchange response into the form that its requester reads. */
  readonly completeResponse = async (
    inbound: DidCommInboundMessageContext,
    next: () => Promise<void>,
  ): Promise<void> => {
    await next()
    const { context } = this
    const { message: request, senderKey, recipientKey } = inbound
    const response = inbound.responseMessage?.message
    if (!(response instanceof DidCommDidExchangeResponseMessage) || !recipientKey) return
    // ACA-Py copies this thread into its `complete`, which it cannot send without the invitation's id.
    const { threadId, thread } = request
    response.setThread({ threadId, parentThreadId: thread?.parentThreadId })
    if (request.type.includes('/1.0/')) {
      Object.assign(response, { type: request.type.replace(/request$/, 'response') })
    }

    let document = response.didDoc?.getDataAsJson()
    if (senderKey && this.legacy.has(senderKey.fingerprint)) {
      const ours = await resolvePeer(context, response.did)
      const { DID, DIDDoc } = legacyDocumentOf(servicesOf(ours.toJSON()))
      Object.assign(response, { did: DID, didRotate: undefined })
      document = DIDDoc
    }
    const signed = (text: string, mimeType: string): Promise<DidCommAttachment> =>
      signedAttachment(context, recipientKey, Buffer.from(text), mimeType)
    if (document) response.didDoc = await signed(JSON.stringify(document), 'application/json')
    else response.didRotate = await signed(response.did, 'text/string')
  }

  /** By the return route if there is one, and else to the DID's endpoint. */
  private async report(
    { message, senderKey, recipientKey }: Arrival,
    sessionId: string | undefined,
    did: string | undefined,
    reply: Reply,
  ): Promise<void> {
    const { context: agentContext } = this
    const documents = agentContext.resolve(DidCommDocumentService)
    const services =
      did && !sessionId ? await documents.resolveServicesFromDid(agentContext, did) : []
    const [reachable] = services.filter((each) => each.serviceEndpoint !== NO_ENDPOINT)
    if (!reachable && !sessionId) return
    const route = reachable ?? { id: '', serviceEndpoint: NO_ENDPOINT, routingKeys: [] }
    // Sealed for the sender alone, whomever its document names.
    const service = { ...route, recipientKeys: [senderKey] }
    const outbound = new DidCommOutboundMessageContext(messageFrom(reply, threadOf(message)), {
      agentContext,
      sessionId,
      serviceParams: { service, senderKey: recipientKey },
    })
    await agentContext.resolve(DidCommMessageSender).sendMessage(outbound)
  }
}
