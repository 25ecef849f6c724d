import { eddsa, edwards } from '@noble/curves/abstract/edwards.js'
import { ed25519 as shared } from '@noble/curves/ed25519.js'
import { sha512 } from '@noble/hashes/sha2.js'

// Noble's own instance first builds a table, which costs more than a whole connection. This one has
// none, and leaves that instance as it is for the rest of the program.
const Point = edwards(shared.Point.CURVE())
Point.BASE.precompute(1)

/** The pruning of RFC 8032, section 5.1.5. */
function adjustScalarBytes(hashed: Uint8Array): Uint8Array<ArrayBuffer> {
  const bytes = Uint8Array.from(hashed)
  bytes[0] = (bytes[0] ?? 0) & 0b1111_1000
  bytes[31] = ((bytes[31] ?? 0) & 0b0111_1111) | 0b0100_0000
  return bytes
}

export const { keygen, verify } = eddsa(Point, sha512, { adjustScalarBytes })
