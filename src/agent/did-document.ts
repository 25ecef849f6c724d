import { base58 } from '@scure/base'
import { jwkOf } from '../network/public-keys.js'
import type { SigningKey } from '../registry/history/signing-keys.js'
import { keyIn } from '../rules/did-documents.js'
import type { JsonObject } from '../rules/json.js'

export const DIDCOMM_KEY = '#didcomm-key'

/** Retired keys stay for assertions, so that what they signed still verifies. A did:key has only its own. */
export function didDocumentOf(
  did: string,
  publicUrl: string,
  current: string,
  keys: SigningKey[],
): JsonObject {
  const bytesOf = (key: string): Buffer => Buffer.from(keyIn(key) ?? [])
  const methodOf = (key: string): JsonObject => ({
    id: `${did}#${key}`,
    type: 'JsonWebKey2020',
    controller: did,
    publicKeyJwk: jwkOf(bytesOf(key)),
  })
  const retired = keys
    .filter(({ state }) => state === 'retired' && did.startsWith('did:web:'))
    .map(({ key }) => methodOf(key))
  // One key, twice: Aries agents read the base58 form and JOSE libraries the JWK.
  const [kid, base58Id] = [`${did}#${current}`, did + DIDCOMM_KEY]
  return {
    '@context': [
      'https://www.w3.org/ns/did/v1',
      'https://w3id.org/security/suites/jws-2020/v1',
      'https://w3id.org/security/suites/ed25519-2018/v1',
    ],
    id: did,
    verificationMethod: [
      methodOf(current),
      {
        id: base58Id,
        type: 'Ed25519VerificationKey2018',
        controller: did,
        publicKeyBase58: base58.encode(bytesOf(current)),
      },
      ...retired,
    ],
    authentication: [kid, base58Id],
    assertionMethod: [kid, base58Id, ...retired.map(({ id }) => id)],
    service: [
      {
        id: `${did}#didcomm`,
        type: 'did-communication',
        serviceEndpoint: `${publicUrl}/didcomm`,
        priority: 0,
        recipientKeys: [base58Id],
        routingKeys: [],
        accept: ['didcomm/aip1', 'didcomm/aip2;env=rfc19'],
      },
      { id: `${did}#trqp`, type: 'TRQP', serviceEndpoint: publicUrl },
      {
        id: `${did}#governance`,
        type: 'GovernanceFramework',
        serviceEndpoint: `${publicUrl}/governance.json`,
      },
    ],
  }
}
