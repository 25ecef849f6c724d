import { sha256 } from '@noble/hashes/sha2.js'
import { base58, base64urlnopad, hex, utf8 } from '@scure/base'
import { isObject, type JsonObject, parseJson } from './json.js'

const LONG_FORM = /^did:peer:4z([1-9A-HJ-NP-Za-km-z]{46}):(z[1-9A-HJ-NP-Za-km-z]{6,})$/
const SHA_256_MULTIHASH = [0x12, 0x20]

/** The short form of a long did:peer:4, if its document hashes to that. */
export function shortPeerDid(did: string): string | undefined {
  const [, hash, encoded] = LONG_FORM.exec(did) ?? []
  if (encoded === undefined) return undefined
  const digest = Uint8Array.from([...SHA_256_MULTIHASH, ...sha256(utf8.decode(encoded))])
  return base58.encode(digest) === hash ? `did:peer:4z${hash}` : undefined
}

/** The document inside a long did:peer:4, which follows two bytes that say "JSON". */
export function documentInPeerDid(did: string): JsonObject | undefined {
  const short = shortPeerDid(did)
  if (short === undefined) return undefined
  const document = parseJson(utf8.encode(base58.decode(did.slice(short.length + 2)).subarray(2)))
  return isObject(document) ? document : undefined
}

/** The short form of a long did:prism, if its state hashes to that. */
export function shortPrismDid(did: string): string | undefined {
  const [, hash, state] = /^did:prism:([0-9a-f]{64}):([\w-]+)$/.exec(did) ?? []
  if (state === undefined) return undefined
  try {
    return hex.encode(sha256(base64urlnopad.decode(state))) === hash
      ? `did:prism:${hash}`
      : undefined
  } catch {
    return undefined
  }
}
