import { isIP } from 'node:net'
import {
  type AgentContext,
  DidDocument,
  DidRepository,
  DidsApi,
  JsonTransformer,
  Kms,
} from '@credo-ts/core'
import { DidCommOutOfBandService } from '@credo-ts/didcomm'
import { base58 } from '@scure/base'
import { hostOf } from '../network/address-rule.js'
import { jwkOf } from '../network/public-keys.js'
import type { Signer } from '../network/signatures.js'
import { didWebOf, multibaseOf } from '../rules/did-documents.js'
import type { JsonObject } from '../rules/json.js'

export const IDENTITY_KEY_ID = 'identity'

export interface Identity extends Signer {
  document: JsonObject
}

/** The public half of the agent's lasting key, made at first use. */
export async function identityKey(context: AgentContext): Promise<Buffer> {
  const kms = context.resolve(Kms.KeyManagementApi)
  const jwk = await kms.getPublicKey({ keyId: IDENTITY_KEY_ID }).catch(async (error: unknown) => {
    if (!(error instanceof Kms.KeyManagementKeyNotFoundError)) throw error
    return (await kms.createKey({ keyId: IDENTITY_KEY_ID, type: { kty: 'OKP', crv: 'Ed25519' } }))
      .publicJwk
  })
  if (jwk.kty !== 'OKP') throw new Error('the identity key is not an Ed25519 key')
  return Buffer.from(jwk.x, 'base64url')
}

/** Credo leaves a request made to a public DID waiting for approval, and has no setting for it. */
function acceptRequestsToDid(context: AgentContext): void {
  const service = context.resolve(DidCommOutOfBandService)
  const create = service.createFromImplicitInvitation.bind(service)
  service.createFromImplicitInvitation = (scope, request) =>
    create(scope, { ...request, autoAcceptConnection: true })
}

/** The agent's lasting key, as did:web where the public URL allows one, and else as did:key. */
export async function loadIdentity(
  context: AgentContext,
  publicUrl: string,
  services: { id: string; type: string; serviceEndpoint: string }[] = [],
): Promise<Identity> {
  const kms = context.resolve(Kms.KeyManagementApi)
  const publicKey = await identityKey(context)
  const multibase = multibaseOf(publicKey)
  const isWeb = publicUrl.startsWith('https:') && !isIP(hostOf(new URL(publicUrl)))
  const did = isWeb ? didWebOf(publicUrl) : `did:key:${multibase}`
  const kid = `${did}#${multibase}`
  // One key, twice: Aries agents read the base58 form and JOSE libraries the JWK.
  const base58Id = `${did}#didcomm-key`
  const document = {
    '@context': [
      'https://www.w3.org/ns/did/v1',
      'https://w3id.org/security/suites/jws-2020/v1',
      'https://w3id.org/security/suites/ed25519-2018/v1',
    ],
    id: did,
    verificationMethod: [
      { id: kid, type: 'JsonWebKey2020', controller: did, publicKeyJwk: jwkOf(publicKey) },
      {
        id: base58Id,
        type: 'Ed25519VerificationKey2018',
        controller: did,
        publicKeyBase58: base58.encode(publicKey),
      },
    ],
    authentication: [kid, base58Id],
    assertionMethod: [kid, base58Id],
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
      ...services.map((service) => ({ ...service, id: did + service.id })),
    ],
  }

  // Credo finds a key by its DID record, and must find only one.
  const records = context.resolve(DidRepository)
  const stored = await records.findByQuery(context, { methodSpecificIdentifier: multibase })
  for (const record of [...stored, ...(await records.getCreatedDids(context, { method: 'web' }))]) {
    if (record.did !== did && record.keys?.[0]?.kmsKeyId === IDENTITY_KEY_ID)
      await records.delete(context, record)
  }
  await context.resolve(DidsApi).import({
    did,
    didDocument: JsonTransformer.fromJSON(document, DidDocument),
    keys: [kid, base58Id].map((id) => ({
      didDocumentRelativeKeyId: id.slice(did.length),
      kmsKeyId: IDENTITY_KEY_ID,
    })),
    overwrite: true,
  })
  acceptRequestsToDid(context)

  const sign = async (data: Buffer): Promise<Uint8Array> =>
    (await kms.sign({ keyId: IDENTITY_KEY_ID, algorithm: 'EdDSA', data })).signature
  return { did, kid, document, sign }
}
