import { generateKeyPairSync, sign } from 'node:crypto'
import { base58 } from '@scure/base'

const CURVES = {
  Ed25519: { alg: 'EdDSA', multicodec: [0xed, 0x01] },
  'P-256': { alg: 'ES256', multicodec: [0x80, 0x24] },
  secp256k1: { alg: 'ES256K', multicodec: [0xe7, 0x01] },
}
export const SIGNERS = Object.keys(CURVES).flatMap((curve) => [
  ['key', curve],
  ['jwk', curve],
])

/** A new did:key or did:jwk, and a function that makes its JWS with Node's own cryptography. */
export function newSigner(method, curve) {
  const { alg, multicodec } = CURVES[curve]
  const { publicKey, privateKey: key } =
    curve === 'Ed25519'
      ? generateKeyPairSync('ed25519')
      : generateKeyPairSync('ec', { namedCurve: curve })
  const jwk = publicKey.export({ format: 'jwk' })
  const encode = (text) => Buffer.from(text).toString('base64url')
  const parity = jwk.y ? [2 + (Buffer.from(jwk.y, 'base64url').at(-1) % 2)] : []
  const raw = Buffer.from([...parity, ...Buffer.from(jwk.x, 'base64url')])
  const multibase = `z${base58.encode(Buffer.from([...multicodec, ...raw]))}`
  const did = `did:${method}:${method === 'key' ? multibase : encode(JSON.stringify(jwk))}`
  const ownKid = `${did}#${method === 'key' ? multibase : 0}`
  const jwsOf = (payload, kid = ownKid) => {
    const signed = `${encode(JSON.stringify({ alg, kid }))}.${encode(payload)}`
    const digest = curve === 'Ed25519' ? null : 'sha256'
    return `${signed}.${encode(sign(digest, Buffer.from(signed), { key, dsaEncoding: 'ieee-p1363' }))}`
  }
  return { did, kid: ownKid, jwsOf, jwk, raw, multibase }
}
