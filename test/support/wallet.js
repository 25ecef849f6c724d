import {
  JsonTransformer,
  W3cCredential,
  W3cJsonLdVerifiableCredential,
  W3cPresentation,
  W3cV2Credential,
  W3cV2EnvelopedVerifiableCredential,
  W3cV2Presentation,
} from '@credo-ts/core'
import { stockAgent } from './credo.js'

export const V1 = 'https://www.w3.org/2018/credentials/v1'
export const TERMS = {
  Email: 'https://example.org/Email',
  Passport: 'https://example.org/Passport',
}
const SUITE = 'Ed25519Signature2018'
const CHALLENGE = 'challenge'

export const keyOf = (did) => `${did}#${did.slice('did:key:'.length)}`

/** A stock Credo agent that holds every party's key, and signs and verifies with Credo's own code. */
export async function signingWallet() {
  const agent = await stockAgent()
  const newDid = async () => {
    const options = { createKey: { type: { kty: 'OKP', crv: 'Ed25519' } } }
    return (await agent.dids.create({ method: 'key', options })).didState.did
  }
  const holder = await newDid()
  const { w3cCredentials: v1, w3cV2Credentials: v2, sdJwtVc } = agent
  const unsigned = (issuer, types, more) => ({
    '@context': [V1, TERMS],
    type: ['VerifiableCredential', ...[types].flat()],
    issuer,
    issuanceDate: '2020-01-01T00:00:00Z',
    credentialSubject: { id: holder },
    ...more,
  })
  const sign = (issuer, types, more, how) =>
    v1.signCredential({
      credential: JsonTransformer.fromJSON(unsigned(issuer, types, more), W3cCredential),
      verificationMethod: keyOf(issuer),
      ...how,
    })
  const byHolder = { verificationMethod: keyOf(holder), challenge: CHALLENGE }

  return {
    agent,
    holder,
    newDid,
    jsonLd: (issuer, types, more) =>
      sign(issuer, types, more, { format: 'ldp_vc', proofType: SUITE }),
    jwt: (issuer, types, more) => sign(issuer, types, more, { format: 'jwt_vc', alg: 'EdDSA' }),
    sdJwt: (issuer, vct, claims, disclosureFrame) =>
      sdJwtVc.sign({
        issuer: { method: 'did', didUrl: keyOf(issuer) },
        holder: { method: 'did', didUrl: keyOf(holder) },
        payload: { vct, ...claims },
        disclosureFrame,
      }),

    /** Whether the signature of a JSON-LD credential holds, however it has been edited. */
    async verifies(json) {
      const credential = JsonTransformer.fromJSON(json, W3cJsonLdVerifiableCredential, {
        validate: false,
      })
      return (await v1.verifyCredential({ credential })).isValid
    },

    async present(format, ...verifiableCredential) {
      const signed = await v1.signPresentation({
        ...byHolder,
        ...(format === 'ldp_vp' ? { format, proofType: SUITE } : { format, alg: 'EdDSA' }),
        presentation: JsonTransformer.fromJSON(
          {
            '@context': [V1],
            type: ['VerifiablePresentation'],
            holder,
            verifiableCredential: verifiableCredential.map((each) => each.encoded),
          },
          W3cPresentation,
        ),
      })
      const { isValid, error } = await v1.verifyPresentation({
        presentation: signed,
        challenge: CHALLENGE,
      })
      if (!isValid) throw error ?? new Error('the presentation does not verify')
      return signed
    },

    async presentV2(issuer, type) {
      const signing = {
        format: 'vc+jwt',
        alg: 'EdDSA',
        verificationMethod: keyOf(issuer),
        holder: { method: 'did', didUrl: keyOf(holder) },
      }
      const credential = new W3cV2Credential({
        type: ['VerifiableCredential', type],
        issuer,
        credentialSubject: { id: holder },
      })
      const enveloped = W3cV2EnvelopedVerifiableCredential.fromVerifiableCredential(
        await v2.signCredential({ ...signing, credential }),
      )
      const signed = await v2.signPresentation({
        ...byHolder,
        format: 'vp+jwt',
        presentation: new W3cV2Presentation({ holder, verifiableCredential: [enveloped] }),
      })
      const { isValid, error } = await v2.verifyPresentation({
        presentation: signed,
        challenge: CHALLENGE,
      })
      if (!isValid) throw error ?? new Error('the presentation does not verify')
      return { signed, enveloped: JsonTransformer.toJSON(enveloped) }
    },
  }
}
