import { p256, p384 } from '@noble/curves/nist.js'
import { secp256k1 } from '@noble/curves/secp256k1.js'
import { base58, base64urlnopad } from '@scure/base'
import type { JWK } from 'jose'

// Public keys as DID documents encode them.

const CURVES = { 'P-256': p256, 'P-384': p384, secp256k1 }
type Curve = keyof typeof CURVES | 'Ed25519'

/** The two bytes that start a multibase key, and the curve that they name. */
const MULTICODECS: Record<string, Curve> = {
  '237,1': 'Ed25519',
  '128,36': 'P-256',
  '129,36': 'P-384',
  '231,1': 'secp256k1',
}

export function jwkOf(publicKey: Uint8Array): { kty: 'OKP'; crv: 'Ed25519'; x: string } {
  return { kty: 'OKP', crv: 'Ed25519', x: base64urlnopad.encode(publicKey) }
}

/** Throws if the bytes are no point of the curve. */
function jwkOn(crv: Curve, bytes: Uint8Array): JWK {
  if (crv === 'Ed25519') return jwkOf(bytes)
  const point = CURVES[crv].Point.fromBytes(bytes).toBytes(false).subarray(1)
  const [x, y] = [point.subarray(0, point.length / 2), point.subarray(point.length / 2)]
  return { kty: 'EC', crv, x: base64urlnopad.encode(x), y: base64urlnopad.encode(y) }
}

/** Undefined unless it is a signing key of a curve that we know. */
export function jwkOfMultibase(text: string): JWK | undefined {
  if (!/^z\w{44,140}$/.test(text)) return undefined
  try {
    const bytes = base58.decode(text.slice(1))
    const curve = MULTICODECS[bytes.subarray(0, 2).join()]
    return curve && jwkOn(curve, bytes.subarray(2))
  } catch {
    return undefined
  }
}

/** A bare key, whose curve only the type of its verification method tells. */
export function jwkOfMethod(type: string, bytes: Uint8Array): JWK {
  if (/secp256k1/i.test(type)) return jwkOn('secp256k1', bytes)
  return jwkOn(/secp256r1|P256/i.test(type) ? 'P-256' : 'Ed25519', bytes)
}
