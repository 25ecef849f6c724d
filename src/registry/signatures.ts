import { compactVerify, decodeProtectedHeader, importJWK } from 'jose'
import { type DidDocument, findKey, type Purpose } from './did-documents.js'
import { messageOf, quote, RegistryError } from './errors.js'
import { decodeBase64url } from './json.js'

/** The registry's own key. It stays in the wallet, which is why jose does not do the signing. */
export interface Signer {
  did: string
  kid: string
  sign(data: Buffer): Promise<Uint8Array>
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
    const algorithms = ['EdDSA', 'Ed25519', 'ES256', 'ES384', 'RS256', 'PS256']
    const { payload } = await compactVerify(jws, await importJWK(jwk, alg), { algorithms })
    return Buffer.from(payload).toString()
  } catch (cause) {
    const message = `the signature does not hold: ${messageOf(cause)}`
    throw new RegistryError('invalid', 'bad-signature', message, { cause })
  }
}
