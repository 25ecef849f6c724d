import {
  didWebUrl,
  documentOfDidKey,
  isDidCommService,
  listIn,
  recipientKey,
} from '../rules/did-documents.js'
import { quote } from '../rules/errors.js'
import { issuerKey } from '../rules/identifiers.js'
import { isObject, type JsonObject, parseJson } from '../rules/json.js'
import { documentInPeerDid } from '../rules/long-form-dids.js'
import { jsonIn } from '../trust-input/jws.js'
import { request, unreachable } from './requests.js'

/** Where to send, and to which key. */
export interface Service {
  endpoint: string
  key: Uint8Array
}

/** A did:peer:2 is a list of keys, numbered from 1, and of services with short names. */
function documentOfPeer2(did: string): JsonObject {
  const parts = did.split('.').slice(1)
  const verificationMethod = parts
    .filter((part) => !part.startsWith('S'))
    .map((part, index) => ({ id: `#key-${index + 1}`, publicKeyMultibase: part.slice(1) }))
  const service = parts
    .flatMap((part) => (part.startsWith('S') ? jsonIn(part.slice(1)) : []))
    .filter(isObject)
    .map(({ t: type, s: serviceEndpoint, ...rest }) => ({ type, serviceEndpoint, ...rest }))
  return { id: did, verificationMethod, service }
}

export async function resolve(did: string, signal: AbortSignal): Promise<JsonObject> {
  const local = did.startsWith('did:peer:2.')
    ? documentOfPeer2(did)
    : (documentOfDidKey(did) ?? documentInPeerDid(did))
  if (local) return local
  const url = didWebUrl(did)
  if (!url) throw unreachable(`${quote(did)} is not a did:web, did:key or did:peer`)
  const document = parseJson((await request(url, { signal })).text)
  if (isObject(document) && issuerKey(String(document.id)) === issuerKey(did)) return document
  throw unreachable(`${url} does not hold the document of ${did}`)
}

/** The first service over HTTP. A registry that offers a WebSocket takes requests at the same address. */
export function serviceIn(document: JsonObject): Service {
  const services = listIn(document, 'service').filter(isDidCommService)
  const over = (scheme: RegExp): JsonObject | undefined =>
    services.find((each) => scheme.test(String(each.serviceEndpoint)))
  const service = over(/^https?:/i) ?? over(/^wss?:/i)
  if (!service) throw unreachable('it offers no HTTP endpoint')
  const endpoint = String(service.serviceEndpoint).replace(/^ws/i, 'http')
  return { endpoint, key: recipientKey(document, listIn(service, 'recipientKeys')[0]) }
}
