import {
  type AgentContext,
  DidResolverService,
  type DocumentLoader,
  vcLibraries,
  W3cCredentialsModuleConfig,
} from '@credo-ts/core'
import { quote } from '../../rules/errors.js'

const MAX_DOCUMENT_LENGTH = 16_384

/** Credo has each of these built in. */
const CONTEXTS = [
  'https://www.w3.org/2018/credentials/v1',
  'https://www.w3.org/ns/did/v1',
  'https://w3id.org/did/v1',
  'https://w3id.org/security/v1',
  'https://w3id.org/security/v2',
  'https://w3id.org/security/suites/ed25519-2018/v1',
  'https://w3id.org/security/suites/x25519-2019/v1',
  'https://identity.foundation/presentation-exchange/submission/v1',
]

/** Credo's own loader fetches any context that a stranger names, also in a DID document, past the guard. */
export function guardedLoader(context: AgentContext): DocumentLoader {
  const builtIn = new W3cCredentialsModuleConfig().documentLoader(context)
  const documentLoader: DocumentLoader = async (url) => {
    if (CONTEXTS.includes(url)) return builtIn(url)
    const resolved = url.startsWith('did:')
      ? await context.resolve(DidResolverService).resolve(context, url)
      : undefined
    if (!resolved?.didDocument) throw new Error(`${quote(url)} is not a known context or DID`)
    const json = resolved.didDocument.toJSON()
    if (JSON.stringify(json).length > MAX_DOCUMENT_LENGTH)
      throw new Error(`the document of ${quote(url)} is too long`)
    const frame = { '@context': resolved.didDocument.context, '@embed': '@never', id: url }
    const document = await vcLibraries.jsonld.frame(json, frame, {
      documentLoader,
    })
    return { contextUrl: null, documentUrl: url, document }
  }
  return documentLoader
}
