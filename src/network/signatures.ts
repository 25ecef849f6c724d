import { secp256k1 } from '@noble/curves/secp256k1.js'
import { base64url, compactVerify, decodeProtectedHeader, importJWK, type JWK } from 'jose'
import type { Purpose } from '../rules/did-documents.js'
import { messageOf, quote, RegistryError } from '../rules/errors.js'
import { decodeBase64url } from './base64url.js'
import { type DidDocument, findKey } from './did-documents.js'

/** The registry's own key. It stays in the wallet, which is why jose does not do the signing. */
export interface Signer {
  did: string
  kid: string
  sign(data: Buffer): Promise<Uint8Array>
}

/** The key may be rotated between two signatures. */
export interface Signers {
  current(): Promise<Signer>
}

/** A compact EdDSA JWS. `typ` keeps one kind of signed statement from passing for another. */
export async function signCompact(
  signer: Signer,
  typ: string,
  payload: string | Buffer,
): Promise<string> {
  const header = JSON.stringify({ alg: 'EdDSA', typ, kid: signer.kid })
  const signed = [header, payload].map((part) => Buffer.from(part).toString('base64url')).join('.')
  const signature = await signer.sign(Buffer.from(signed))
  return `${signed}.${Buffer.from(signature).toString('base64url')}`
}

/** jose leaves ES256K out, since Web Crypto lacks its curve. */
function verifySecp256k1(jws: string, { crv, x = '', y = '' }: JWK): Uint8Array {
  const [header, payload = '', signature = '', ...surplus] = jws.split('.')
  if (crv !== 'secp256k1') throw new Error('ES256K needs a secp256k1 key')
  if (surplus.length > 0 || decodeProtectedHeader(jws).crit) throw new Error('it is no plain JWS')
  const key = Uint8Array.from([4, ...base64url.decode(x), ...base64url.decode(y)])
  const signed = new TextEncoder().encode(`${header}.${payload}`)
  // JOSE, unlike Bitcoin, allows either of a signature's two forms.
  if (secp256k1.verify(base64url.decode(signature), signed, key, { lowS: false })) {
    return base64url.decode(payload)
  }
  throw new Error('signature verification failed')
}

/** Returns the payload of a JWS that a key of `document` signed. */
export async function verifyCompact(
  jws: string,
  document: DidDocument,
  { typ, purposes = ['assertionMethod'] }: { typ?: string; purposes?: Purpose[] } = {},
): Promise<string> {
  try {
    const { kid = '', alg = '', typ: actual } = decodeProtectedHeader(jws)
    if (typ !== undefined && actual !== typ) throw new Error(`its typ is not ${typ}`)
    const jwk = findKey(document, kid, purposes)
    if (!jwk) throw new Error(`${quote(kid)} is not a signing key of ${quote(document.id)}`)
    if (!decodeBase64url(jws.slice(jws.lastIndexOf('.') + 1))) throw new Error('it is misspelled')
    if (alg === 'ES256K') return Buffer.from(verifySecp256k1(jws, jwk)).toString()
    const algorithms = ['EdDSA', 'Ed25519', 'ES256', 'ES384', 'RS256', 'PS256']
    const { payload } = await compactVerify(jws, await importJWK(jwk, alg), { algorithms })
    return Buffer.from(payload).toString()
  } catch (cause) {
    const message = `the signature does not hold: ${messageOf(cause)}`
    throw new RegistryError('invalid', 'bad-signature', message, { cause })
  }
}
