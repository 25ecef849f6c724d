import {
  type AgentContext,
  DidDocument,
  DidRepository,
  type DidResolutionResult,
  type DidResolver,
  JsonTransformer,
  JwkDidResolver,
  PeerDidResolver,
} from '@credo-ts/core'
import { resolveDid } from '../network/did-documents.js'
import type { Send } from '../network/outbound.js'
import { messageOf } from '../rules/errors.js'
import { isObject, type JsonObject } from '../rules/json.js'
import { documentInPeerDid } from '../rules/long-form-dids.js'
import { withUsableServices } from './peer-services.js'

async function resolution(read: () => Promise<JsonObject>): Promise<DidResolutionResult> {
  try {
    const didDocument = JsonTransformer.fromJSON(withUsableServices(await read()), DidDocument)
    return { didDocument, didDocumentMetadata: {}, didResolutionMetadata: {} }
  } catch (error) {
    const didResolutionMetadata = { error: 'notFound', message: messageOf(error) }
    return { didDocument: null, didDocumentMetadata: {}, didResolutionMetadata }
  }
}

/** Credo's own did:web resolver would go round the outbound guard. */
function guardedWebResolver(send: Send): DidResolver {
  return {
    supportedMethods: ['web'],
    allowsCaching: true,
    allowsLocalDidRecord: true,
    resolve: (_context, _url, { did }) => resolution(() => resolveDid(did, send)),
  }
}

/** Read here, since Credo refuses the whole DID if one of its endpoints is empty. */
async function peer4Document(context: AgentContext, did: string): Promise<JsonObject> {
  const isShort = did.split(':').length === 3
  const [record] = isShort ? await context.resolve(DidRepository).findAllByDid(context, did) : []
  const id = record?.did ?? did
  const document = documentInPeerDid(id)
  if (!document) throw new Error('it is not the long form of a did:peer:4')
  const controlled = (method: unknown): unknown =>
    isObject(method) && !('serviceEndpoint' in method) ? { controller: id, ...method } : method
  const members = Object.entries(document).map(([name, value]) => [
    name,
    Array.isArray(value) && name !== '@context' ? value.map(controlled) : value,
  ])
  return { ...Object.fromEntries(members), id, alsoKnownAs: [id.slice(0, id.lastIndexOf(':'))] }
}

class TolerantPeerResolver extends PeerDidResolver {
  override resolve(context: AgentContext, did: string): Promise<DidResolutionResult> {
    return resolution(async () => {
      if (did.startsWith('did:peer:4')) return peer4Document(context, did)
      const { didDocument } = await super.resolve(context, did)
      if (!didDocument) throw new Error('it is malformed, or its document was never sent')
      return didDocument.toJSON()
    })
  }
}

/** Credo adds did:key itself. */
export function didResolvers(send: Send): DidResolver[] {
  return [guardedWebResolver(send), new TolerantPeerResolver(), new JwkDidResolver()]
}
